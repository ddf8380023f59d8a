#include "answer/run_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "base/region.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kWriteSize = 16 * kKiB;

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

bool RunReader::advance() {
  if (!holds_record(held_)) {
    const std::size_t kept = held_.size();
    const auto wanted = static_cast<std::size_t>(
        std::min<std::uint64_t>(buffer_.size() - kept, unread_.end - unread_.begin));
    if (wanted == 0) return false;
    std::memmove(buffer_.data(), held_.data(), kept);
    file_->read_back(&buffer_[kept], wanted, unread_.begin);
    unread_.begin += wanted;
    held_ = buffer_.first(kept + wanted);
  }
  record_ = Record::stored_at(held_.data());
  held_ = held_.subspan(record_.stored_size());
  return true;
}

RunMerger merger_of(const RunFile& file, std::span<const SortedRun> runs, std::span<char> memory) {
  const std::size_t share = memory.size() / runs.size();
  std::vector<RunReader> readers;
  for (const SortedRun& run : runs) {
    readers.emplace_back(file.file(), run, memory.subspan(readers.size() * share, share));
  }
  return RunMerger(std::move(readers));
}

}  // namespace crop::internal
