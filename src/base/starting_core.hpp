// Linux may leave a new thread or process on its maker's core for longer than a short run lasts,
// above all in a virtual machine. This moves it once, and binds it to nothing.
#pragma once

#include <pthread.h>
#include <sched.h>

#include <cstddef>

namespace crop::internal {

// Either of the two may be the first to run, so both move the new one. A failure does no harm.
class StartingCore {
 public:
  // So many cores after the caller's, among those that it may use.
  explicit StartingCore(std::size_t steps);

  void move_thread(pthread_t thread) const;
  void move_process(pid_t process) const;

 private:
  cpu_set_t allowed_{};
  cpu_set_t chosen_{};
};

}  // namespace crop::internal
