// How a signal handler gets the attention of a run that is busy, or blocked on a stalled pipe.
#pragma once

#include <atomic>
#include <cstdint>

#include "base/file.hpp"
#include "base/region.hpp"

namespace crop::internal {

// For how many milliseconds after a stop each phase may go on. Most runs still end with a whole
// report on what they have read, and any run ends within two seconds.
enum class Grace { kNone = 0, kToCount = 500, kToSort = 1000, kToWrite = 1400 };

class Doorbell {
 public:
  // Bits, since several may be pending. A tick asks only for the baskets that have come so far.
  enum Reason : unsigned { kStop = 1, kReport = 2, kChildEnded = 4, kTick = 8 };

  Doorbell();

  // Safe in a signal handler.
  void ring(Reason reason);
  // A stop with no grace, for a caller that will not look at the outcome.
  void abandon();
  bool is_abandoned() const;
  unsigned pending() const { return reasons_.load(std::memory_order_relaxed); }
  // Returns the pending reasons and clears them.
  unsigned answer();
  // Whether it has rung for kStop, answered or not, at least that long ago. Forked workers can
  // ask too.
  bool is_time_up(Grace grace) const;

  // Blocks until `descriptor` can be read (true) or the bell has rung (false, which wins).
  bool wait_to_read(int descriptor) const;

 private:
  File event_;
  std::atomic<unsigned> reasons_ = 0;
  Region shared_{sizeof(std::int64_t), Region::Sharing::kWithChildren};
  std::atomic<std::int64_t>* stopped_at_;  // in shared_: milliseconds, or 0
};

// `doorbell` may be null.
inline bool is_time_up(const Doorbell* doorbell, Grace grace) {
  return doorbell != nullptr && doorbell->is_time_up(grace);
}

}  // namespace crop::internal
