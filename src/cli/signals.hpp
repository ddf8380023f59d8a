// Turns signals into rings of a doorbell, so that a run can finish its report before it ends.
#pragma once

#include "base/doorbell.hpp"
#include "items/stretch.hpp"

namespace crop::internal {

// SIGINT and SIGTERM stop the run, and end the process if one comes again after a second, unless
// the parent had them ignored. SIGUSR1 asks for a report. There may be one of these at a time.
class Signals {
 public:
  Signals();
  Signals(const Signals&) = delete;
  Signals& operator=(const Signals&) = delete;
  ~Signals();

  // It lasts as long as the process, as a worker on a thread may outlive a failed run.
  static Doorbell& doorbell();
  static void report_every(Duration period);
  // 128 plus the number of the signal that stopped the run, or 0.
  static int exit_code();
};

}  // namespace crop::internal
