#include "input/names_file.hpp"

#include "input/detection/detect.hpp"
#include "input/layouts/parse_context.hpp"

namespace crop::internal {
namespace {

InputOptions options_for_names(const InputOptions& given) {
  InputOptions options;
  options.format = InputFormat::kLong;
  options.encoding = given.encoding;
  options.open_table = given.open_table;
  const bool has_columns = !given.names_columns.empty();
  options.basket_columns = {has_columns ? given.names_columns[0] : "1"};
  options.item_columns = {has_columns ? given.names_columns[1] : "2"};
  return options;
}

}  // namespace

NamesFile::NamesFile(const InputOptions& options, const SourceResources& resources, NoteBox& notes)
    : options_(options_for_names(options)),
      has_columns_(!options.names_columns.empty()),
      notes_(notes),
      file_(*options.names_path, options_, resources, notes),
      names_(resources.memory / 8 * 5) {}

bool NamesFile::load() {
  TextChunk chunk;
  while (!is_loaded_) {
    if (!layout_) {
      if (file_.peek(chunk) != TextChunker::Sample::kFull) return false;
      NoteBox unheard;
      layout_ = detect_layout(
          file_.container(chunk),
          {{file_.name(), options_, nullptr, chunk.first_line() == 1, true, unheard, nullptr},
           chunk});
      if (layout_->provisional)
        throw Error(file_.name() + ": has no names; --names takes a table of ids and names");
      // A header only names an id that never comes, while a name that is taken for one would be
      // lost.
      if (file_.table() != nullptr) {
        file_.table()->settle(*layout_);
      } else if (is_column_name(options_.basket_columns[0]) ||
                 is_column_name(options_.item_columns[0]) ||
                 !layout_->container->schema().columns.empty()) {
        file_.text().skip_lines(layout_->skipped_lines);
      } else {
        layout_->header_row.clear();
      }
    }
    constexpr ChunkRequest kRequest{.bytes = 32 * kKiB};
    const Fetched::Status status =
        file_.table() != nullptr
            ? file_.table()->next(chunk, kRequest).status
            : file_.text().next(chunk, kRequest, layout_->container->framing());
    if (status == Fetched::Status::kInterrupted) return false;
    is_loaded_ = status == Fetched::Status::kEnd;
    if (is_loaded_) break;
    chunk.decode();
    !has_columns_ && layout_->container->splits_at(" ") ? read_lines(chunk) : read_rows(chunk);
  }
  return true;
}

void NamesFile::read_rows(TextChunk& chunk) {
  const ParseContext context{options_, *layout_, file_.name(), 0, nullptr, notes_};
  context.read_rows(chunk, [&](const RowReader& row, std::size_t /*place*/) {
    names_.add(row.key(0), row.item(0));
  });
}

// Where spaces part the id from its name, the name may have some too.
void NamesFile::read_lines(TextChunk& chunk) {
  for (std::string_view rest = chunk.text(); !rest.empty();) {
    std::string_view line = take_line(rest);
    const std::string_view id = take_word(line);
    std::string_view name = trim(line);
    if (name.size() > 1 && name.front() == '"' && name.back() == '"')
      name = name.substr(1, name.size() - 2);
    try {
      if (!name.empty() && !is_remark(id)) names_.add(id, name);
    } catch (const RowError& error) {
      chunk.fail(id.data(), error.what());
    }
  }
}

void for_each_name(const std::string& path, const std::optional<std::string>& encoding,
                   const std::function<void(std::string_view)>& visit) {
  NoteBox unheard;
  TextChunker file(path, {.max_record_bytes = kMaxItemLength, .record_limit_is_fixed = true},
                   unheard, encoding);
  for (TextChunk chunk; file.next(chunk, {.bytes = 32 * kKiB}) == Fetched::Status::kChunk;) {
    chunk.decode();
    for (std::string_view rest = chunk.text(); !rest.empty();) {
      const std::string_view name = trim(take_line(rest));
      try {
        if (!name.empty()) visit(name);
      } catch (const RowError& error) {
        chunk.fail(name.data(), error.what());
      }
    }
  }
}

}  // namespace crop::internal
