#include "answer/run_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/region.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kWriteSize = 16 * kKiB;

constexpr auto kComesLater = [](const auto* a, const auto* b) {
  return a->record.key > b->record.key;
};

bool holds_record(std::span<const char> bytes) {
  return bytes.size() >= sizeof(Record::Header) &&
         bytes.size() >= Record::stored_at(bytes.data()).stored_size();
}

}  // namespace

void RunFile::append(const Record& record) {
  if (pending_.size() + record.stored_size() > kWriteSize) flush();
  const std::size_t at = pending_.size();
  pending_.resize(at + record.stored_size());
  record.store_at(&pending_[at]);
}

void RunFile::flush() {
  file_.write(pending_);
  size_ += pending_.size();
  pending_.clear();
}

SortedRun RunFile::end_run() {
  flush();
  return {std::exchange(run_begin_, size_), size_};
}

void RunFile::discard(const SortedRun& run) const {
  fallocate(file_.descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
            static_cast<off_t>(run.begin), static_cast<off_t>(run.end - run.begin));
}

RunMerger::RunMerger(const RunFile& file, std::span<const SortedRun> runs, std::span<char> memory)
    : file_(&file.file()) {
  const std::size_t share = memory.size() / runs.size();
  for (const SortedRun& run : runs) {
    const std::span<char> buffer = memory.subspan(readers_.size() * share, share);
    readers_.push_back({run, buffer, buffer.first(0), {}});
  }
  for (Reader& reader : readers_) {
    if (advance(reader)) heap_.push_back(&reader);
  }
  std::make_heap(heap_.begin(), heap_.end(), kComesLater);
}

bool RunMerger::advance(Reader& reader) const {
  if (!holds_record(reader.held)) {
    const std::size_t kept = reader.held.size();
    const auto wanted = static_cast<std::size_t>(std::min<std::uint64_t>(
        reader.buffer.size() - kept, reader.unread.end - reader.unread.begin));
    if (wanted == 0) return false;
    std::memmove(reader.buffer.data(), reader.held.data(), kept);
    if (file_->read_at(&reader.buffer[kept], wanted, reader.unread.begin) < wanted) {
      throw_system_error(file_->name(), EIO);
    }
    reader.unread.begin += wanted;
    reader.held = reader.buffer.first(kept + wanted);
  }
  reader.record = Record::stored_at(reader.held.data());
  reader.held = reader.held.subspan(reader.record.stored_size());
  return true;
}

std::optional<Record> RunMerger::next() {
  if (std::exchange(started_, true) && !heap_.empty()) {
    if (advance(*heap_.back())) {
      std::push_heap(heap_.begin(), heap_.end(), kComesLater);
    } else {
      heap_.pop_back();
    }
  }
  if (heap_.empty()) return std::nullopt;
  std::pop_heap(heap_.begin(), heap_.end(), kComesLater);
  return heap_.back()->record;
}

}  // namespace crop::internal
