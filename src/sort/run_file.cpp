#include "sort/run_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/region.hpp"

namespace crop::internal {

void RunFile::flush(std::size_t next_size) {
  constexpr std::size_t kWriteSize = 64 * kKiB;
  file_.write({pending_.data(), pending_size_});
  size_ += std::exchange(pending_size_, 0);
  pending_.resize(std::max(kWriteSize, next_size));
}

SortedRun RunFile::end_run() {
  flush(0);
  return {std::exchange(run_begin_, size_), size_};
}

std::span<char> RunFile::refill(std::span<char> window, std::span<const char> held,
                                SortedRun& unread) const {
  const std::size_t wanted =
      std::min<std::uint64_t>(window.size() - held.size(), unread.end - unread.begin);
  if (!held.empty()) std::memmove(window.data(), held.data(), held.size());
  file_.read_back(window.data() + held.size(), wanted, unread.begin);
  unread.begin += wanted;
  return window.first(held.size() + wanted);
}

void RunFile::discard(const SortedRun& run) const {
  fallocate(file_.descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
            static_cast<off_t>(run.begin), static_cast<off_t>(run.end - run.begin));
}

}  // namespace crop::internal
