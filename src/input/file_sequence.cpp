#include "input/file_sequence.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "input/detect.hpp"
#include "input/fimi_parser.hpp"

namespace crop::internal {
namespace {

void add_if_new(std::string_view name, std::vector<std::string>& names) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.emplace_back(name);
}

}  // namespace

FileSequence::FileSequence(InputOptions options, const SourceResources& resources)
    : options_(std::move(options)), resources_(resources) {
  for (const std::string& path : options_.paths) {
    files_.emplace_back(path, resources, notes_, options_.encoding);
  }
}

Fetched FileSequence::fetch(FileChunk& chunk, const ChunkRequest& request) {
  for (; current_ < files_.size(); ++current_) {
    if (!reading_ && !begin_reading(chunk.text, request.max_baskets)) {
      return {Fetched::Status::kInterrupted};
    }
    TextChunker& file = files_[current_];
    const Fetched::Status status = file.next(chunk.text, request, *reading_->framing);
    if (status == Fetched::Status::kInterrupted) return {status};
    if (status == Fetched::Status::kChunk) {
      chunk.reading = reading_;
      ++reading_->unfinished;
      if (reading_->parser) reading_->parser->preview(chunk.text);
      return {status, chunk.text.text().size() + 2, file.records()};
    }
    end_reading();
  }
  return {Fetched::Status::kEnd};
}

bool FileSequence::begin_reading(TextChunk& sample, std::uint64_t enough_lines) {
  TextChunker& file = files_[current_];
  if (file.peek(sample, enough_lines) == TextChunker::Sample::kNone) return false;
  reading_ = std::make_shared<Reading>();
  Layout& layout = reading_->layout;
  layout = detect_layout({sample, options_, previous_ ? &*previous_ : nullptr, notes_});
  file.skip_lines(layout.skipped_lines);
  reading_->framing = std::make_unique<Framing>();
  reading_->parser = make_fimi_parser(layout, sample.file_name(), resources_.memory, notes_);
  add_if_new(name_of(layout.format), formats_);
  return true;
}

void FileSequence::end_reading() {
  previous_ = reading_->layout;
  std::exchange(reading_, nullptr)->finish_one();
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

std::string FileSequence::description() const {
  std::vector<std::string> traits = formats_;
  for (const TextChunker& file : files_) {
    for (const std::string& wrapping : file.wrappings()) add_if_new(wrapping, traits);
  }
  const std::string what =
      files_.size() == 1 ? files_.front().file().name() : fmt::format("{} files", files_.size());
  return traits.empty() ? what : fmt::format("{} ({})", what, fmt::join(traits, ", "));
}

}  // namespace crop::internal
