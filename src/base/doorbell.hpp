// How a signal handler gets the attention of a run that is busy, or blocked on a stalled pipe.
#pragma once

#include <atomic>

#include "base/file.hpp"

namespace crop::internal {

class Doorbell {
 public:
  // Bits, since several may be pending.
  enum Reason : unsigned { kStop = 1, kReport = 2, kChildEnded = 4 };

  Doorbell();

  // Safe in a signal handler.
  void ring(Reason reason);
  unsigned pending() const { return reasons_.load(std::memory_order_relaxed); }
  // Returns the pending reasons and clears them.
  unsigned answer();

  // Blocks until `descriptor` can be read (true) or the bell has rung (false, which wins).
  bool wait_to_read(int descriptor) const;

 private:
  File event_;
  std::atomic<unsigned> reasons_ = 0;
};

}  // namespace crop::internal
