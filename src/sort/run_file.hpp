// Sorted runs of stored records, end to end in one temporary file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/file.hpp"

namespace crop::internal {

// A range of a RunFile's bytes.
struct SortedRun {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

class RunFile {
 public:
  // Room for the next record of the run at hand, to be filled before the next call.
  char* append(std::size_t size) {
    if (pending_size_ + size > pending_.size()) flush(size);
    pending_size_ += size;
    return &pending_[pending_size_ - size];
  }
  // The records appended since the last call.
  SortedRun end_run();

  // Moves `held` to the front of `window`, and fills the rest from `unread`, as far as that goes.
  std::span<char> refill(std::span<char> window, std::span<const char> held,
                         SortedRun& unread) const;
  // Gives the run's disk space back, where the file system can.
  void discard(const SortedRun& run) const;

 private:
  void flush(std::size_t next_size);

  File file_ = File::temporary();
  std::vector<char> pending_;
  std::size_t pending_size_ = 0;
  std::uint64_t run_begin_ = 0;
  std::uint64_t size_ = 0;
};

}  // namespace crop::internal
