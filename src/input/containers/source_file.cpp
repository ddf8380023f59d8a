#include "input/containers/source_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/containers/json.hpp"
#include "input/containers/json_splitter.hpp"
#include "input/containers/workbook/archive_stream.hpp"
#include "input/containers/workbook/sheet.hpp"
#include "input/file_layout.hpp"

namespace crop::internal {
namespace {

// JSON lines can carry every type of column, lists too.
constexpr std::string_view kParquetAsJson =
    "python3 -c 'import json, sys, pyarrow.parquet as pq; "
    "sys.stdout.writelines(json.dumps(row, default=str) + chr(10) "
    "for batch in pq.ParquetFile(sys.argv[1]).iter_batches() for row in batch.to_pylist())'";

bool is_all_arff_comments(std::string_view text) {
  bool has_remark = false;
  while (!text.empty()) {
    const std::string_view line = trim(take_line(text));
    if (!line.empty() && line.front() != '%') return false;
    has_remark |= is_remark(line);
  }
  return has_remark;
}

}  // namespace

SourceFile::SourceFile(const std::string& path, const InputOptions& options,
                       const SourceResources& resources, NoteBox& notes)
    : options_(options),
      notes_(notes),
      memory_(resources.memory / 4),
      // A record takes many times its size once it is parsed.
      max_json_record_(std::min(resources.max_record_bytes / 4, 256 * kMiB)) {
  if (auto feed = options.open_table ? options.open_table(path) : nullptr) {
    table_ = std::make_unique<TableChunker>(std::move(feed), options, resources, notes);
    return;
  }
  text_.emplace(path, resources, notes, options.encoding, static_cast<Unwrapper*>(this));
  text_->allow_cut_samples(options.in_pieces);
  text_->treat_bad_rows(bad_rows_under(options));
}

const std::string& SourceFile::name() const {
  return table_ ? table_->feed().name : text_->file().name();
}

// A table that can be read only once is still worth an exact answer, unless it is watched live.
bool SourceFile::is_stored() const { return can_rewind() || (table_ && options_.can_wait); }

bool SourceFile::can_rewind() const {
  return table_ ? table_->feed().can_restart : text_->file().is_stored();
}

void SourceFile::check_unchanged() const {
  if (text_) text_->file().check_unchanged();
}

ReadProgress SourceFile::progress() const {
  return table_ ? table_->progress() : text_->file().progress();
}

bool SourceFile::may_have_container() const {
  return !is_of_lines(options_.format) && !options_.delimiter && !sheet_name_;
}

std::unique_ptr<ByteStream> SourceFile::for_bytes(Lookahead& bytes, InputFile& file,
                                                  bool is_as_stored) {
  if (bytes.head().starts_with("PAR1\x15")) {
    throw AdvisedError(file.name() +
                           ": is a Parquet file, which only the crop that pip installs can open, "
                           "and only as it is stored",
                       {notes_.adviser().through("with pyarrow installed, pipe it in",
                                                 kParquetAsJson, file.name())});
  }
  is_archive_ = bytes.head().starts_with("PK\3\4");
  return is_archive_ ? open_archive(bytes, file, is_as_stored,
                                    {options_.sheet, memory_, &notes_, &sheet_name_})
                     : nullptr;
}

std::unique_ptr<ByteStream> SourceFile::for_text(Lookahead& text) {
  if (sheet_name_ && is_of_lines(options_.format)) {
    throw AdvisedError(
        fmt::format("{}: is a workbook, which has cells, and --input {} is for lines of text",
                    name(), name_of(options_.format)),
        {notes_.adviser().with_layout("to read it as a table", {})});
  }
  is_json_ = may_have_container() && starts_as_json(text.head());
  if (is_json_ || sheet_name_) text_->allow_cut_samples(false);
  if (!is_json_) {
    if (options_.sheet && !is_archive_) {
      notes_.warn("no sheets", advised(name() + ": is no workbook, so --sheet does nothing for it",
                                       notes_.adviser().without("without it", {"--sheet"})));
    }
    return nullptr;
  }
  const bool has_columns = !columns_given(options_).empty();
  return split_json(text, {name(), max_json_record_, is_archive_ ? std::nullopt : options_.sheet,
                           has_columns, &notes_.adviser(), options_.skip_bad});
}

TextChunker::Sample SourceFile::peek(TextChunk& sample, std::uint64_t enough_lines) {
  if (table_) {
    table_->peek(sample);
    return TextChunker::Sample::kFull;
  }
  for (;;) {
    const TextChunker::Sample seen = text_->peek(sample, enough_lines);
    if (seen == TextChunker::Sample::kNone) return seen;
    if (!arff_ && !has_shown_text_ && !is_json_ && may_have_container()) {
      // The comments above the declarations may fill a sample.
      if (seen == TextChunker::Sample::kFull && !text_->is_at_last_sample() &&
          is_all_arff_comments(sample.text())) {
        text_->skip_lines(sample.line_count());
        continue;
      }
      if (starts_as_arff(sample.text())) arff_.emplace(std::max(memory_, kMiB));
    }
    has_shown_text_ |= seen == TextChunker::Sample::kFull;
    if (!arff_ || arff_->container()) return seen;
    text_->allow_cut_samples(false);
    if (sample.text().empty())
      sample.fail(sample.data(), "the ARFF file ends before its @data line");
    text_->skip_lines(arff_->read(sample));
  }
}

std::shared_ptr<const Container> SourceFile::container(const TextChunk& sample) const {
  if (table_) return table_->container();
  if (sheet_name_) return sheet_container(*sheet_name_);
  if (is_json_) return json_container(sample);
  return arff_ ? arff_->container() : nullptr;
}

std::vector<std::string> SourceFile::wrappings() const {
  if (table_) return {};
  std::vector<std::string> names = text_->wrappings();
  if (is_archive_ && !sheet_name_) names.insert(names.begin(), "zip");
  return names;
}

void SourceFile::rewind() {
  if (table_) return table_->rewind();
  text_->rewind();
  has_shown_text_ = false;
  arff_.reset();
  text_->allow_cut_samples(options_.in_pieces);
}

}  // namespace crop::internal
