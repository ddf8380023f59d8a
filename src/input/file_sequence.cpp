#include "input/file_sequence.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "input/containers/csv.hpp"
#include "input/detection/detect.hpp"
#include "input/layouts/fimi_parser.hpp"
#include "input/layouts/row_parsers.hpp"

namespace crop::internal {
namespace {

void add_if_new(std::string_view name, std::vector<std::string>& names) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.emplace_back(name);
}

std::unique_ptr<Framing> make_framing(const FileLayout& layout) {
  if (layout.format == InputFormat::kFimi) return std::make_unique<Framing>();
  if (layout.format == InputFormat::kBagOfWords) return std::make_unique<BowFraming>();
  return std::make_unique<CsvFraming>(layout.delimiter);
}

}  // namespace

FileSequence::FileSequence(InputOptions options, const SourceResources& resources)
    : options_(std::move(options)), resources_(resources) {
  for (const std::string& path : options_.paths) {
    files_.emplace_back(path, resources, notes_, options_.encoding);
  }
  if (options_.vocabulary_path) {
    vocabulary_.emplace(*options_.vocabulary_path, resources, notes_, options_.encoding);
  }
}

bool FileSequence::is_long() {
  if (options_.format == InputFormat::kAuto && may_be_long_) {
    // A slow stream of baskets must not wait for a full sample here, while a long table may.
    TextChunk sample;
    TextChunker::Sample seen = files_.front().peek(sample, 1);
    if (seen == TextChunker::Sample::kPartial) {
      NoteBox unheard;
      may_be_long_ = detect(sample, unheard).format == InputFormat::kLong;
      if (may_be_long_) seen = files_.front().peek(sample);
    }
    if (seen != TextChunker::Sample::kNone && may_be_long_) {
      start(detect(sample, notes_), sample);
      if (reading_->layout.format == InputFormat::kLong) options_.format = InputFormat::kLong;
      may_be_long_ = false;
    }
  }
  return options_.format == InputFormat::kLong;
}

Fetched FileSequence::fetch(FileChunk& chunk, const ChunkRequest& request) {
  constexpr Fetched kInterrupted{Fetched::Status::kInterrupted};
  if (vocabulary_ && !vocabulary_->load()) return kInterrupted;
  for (; current_ < files_.size(); ++current_) {
    if (!reading_ && !begin_reading(chunk.text, request.max_baskets)) return kInterrupted;
    TextChunker& file = files_[current_];
    const bool provisional = reading_->layout.provisional;
    const std::uint64_t limit =
        std::min(request.max_baskets, provisional ? sample_lines_ : kNoLimit);
    const Fetched::Status status =
        file.next(chunk.text, {request.bytes, limit}, *reading_->framing);
    if (status == Fetched::Status::kInterrupted) return kInterrupted;
    if (status == Fetched::Status::kChunk) {
      chunk.reading = reading_;
      ++reading_->unfinished;
      if (reading_->parser) reading_->parser->preview(chunk.text);
      sample_lines_ -= std::min(sample_lines_, chunk.text.line_count());
      if (provisional && sample_lines_ == 0) end_reading();
      return {status, chunk.text.text().size() + 2, file.records()};
    }
    end_reading();
  }
  return {Fetched::Status::kEnd};
}

bool FileSequence::begin_reading(TextChunk& sample, std::uint64_t enough_lines) {
  const TextChunker::Sample seen = files_[current_].peek(sample, enough_lines);
  // A long table has no baskets to report until its end, so only a stop is worth a hasty guess.
  const bool can_wait =
      options_.format == InputFormat::kLong && !has_rung(resources_, Doorbell::kStop);
  if (seen == TextChunker::Sample::kNone || (seen == TextChunker::Sample::kPartial && can_wait)) {
    return false;
  }
  may_be_long_ = false;
  start(detect(sample, notes_), sample);
  return true;
}

FileLayout FileSequence::detect(TextChunk& sample, NoteBox& notes) const {
  return detect_layout({sample, options_, previous_ ? &*previous_ : nullptr, may_be_long_, notes});
}

void FileSequence::start(FileLayout layout, const TextChunk& sample) {
  files_[current_].skip_lines(layout.skipped_lines);
  sample_lines_ = std::max<std::uint64_t>(sample.line_count() - layout.skipped_lines, 1);
  if (!layout.provisional) add_if_new(name_of(layout.format), formats_);
  reading_ = std::make_shared<Reading>();
  reading_->layout = std::move(layout);
  reading_->framing = make_framing(reading_->layout);
  reading_->parser = make_parser(reading_->layout, sample.file_name());
}

std::unique_ptr<ChunkParser> FileSequence::make_parser(const FileLayout& layout,
                                                       const std::string& file) {
  switch (layout.format) {
    case InputFormat::kFimi:
      return make_fimi_parser(layout, file, resources_.memory, notes_);
    case InputFormat::kBaskets:
      return make_baskets_parser(layout, notes_);
    case InputFormat::kOneHot:
      return make_onehot_parser(layout);
    case InputFormat::kBagOfWords:
      return make_bow_parser(layout, file, vocabulary_ ? &*vocabulary_ : nullptr, notes_);
    default:
      return nullptr;
  }
}

void FileSequence::end_reading() {
  if (!reading_->layout.provisional) previous_ = reading_->layout;
  std::exchange(reading_, nullptr)->finish_one();
}

void FileSequence::check_unchanged() const {
  for (const TextChunker& file : files_) file.file().check_unchanged();
}

bool FileSequence::is_stored() const {
  return std::all_of(files_.begin(), files_.end(),
                     [](const TextChunker& file) { return file.file().is_stored(); });
}

void FileSequence::rewind() {
  for (TextChunker& file : files_) file.rewind();
  current_ = 0;
  reading_.reset();
  previous_.reset();
}

ReadProgress FileSequence::progress() const {
  ReadProgress sum{0, 0};
  for (const TextChunker& file : files_) {
    const ReadProgress part = file.file().progress();
    sum.bytes += part.bytes;
    if (!part.total_bytes) sum.total_bytes.reset();
    if (sum.total_bytes && part.total_bytes) *sum.total_bytes += *part.total_bytes;
  }
  return sum;
}

std::string FileSequence::name() const {
  return files_.size() == 1 ? files_.front().file().name() : fmt::format("{} files", files_.size());
}

std::string FileSequence::description() const {
  std::vector<std::string> traits = formats_;
  if (traits.empty()) {
    const bool open = options_.format == InputFormat::kAuto;
    traits.emplace_back(name_of(open ? InputFormat::kFimi : options_.format));
  }
  for (const TextChunker& file : files_) {
    for (const std::string& wrapping : file.wrappings()) add_if_new(wrapping, traits);
  }
  return fmt::format("{} ({})", name(), fmt::join(traits, ", "));
}

}  // namespace crop::internal
