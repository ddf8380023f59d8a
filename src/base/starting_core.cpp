#include "base/starting_core.hpp"

namespace crop::internal {

StartingCore::StartingCore(std::size_t steps) {
  int core = sched_getcpu();
  if (core < 0 || sched_getaffinity(0, sizeof allowed_, &allowed_) != 0) return;
  for (steps %= static_cast<std::size_t>(CPU_COUNT(&allowed_)); steps > 0;) {
    core = (core + 1) % CPU_SETSIZE;
    if (CPU_ISSET(core, &allowed_)) --steps;
  }
  CPU_SET(core, &chosen_);
}

void StartingCore::move_thread(pthread_t thread) const {
  if (pthread_setaffinity_np(thread, sizeof chosen_, &chosen_) == 0)
    pthread_setaffinity_np(thread, sizeof allowed_, &allowed_);
}

void StartingCore::move_process(pid_t process) const {
  if (sched_setaffinity(process, sizeof chosen_, &chosen_) == 0)
    sched_setaffinity(process, sizeof allowed_, &allowed_);
}

}  // namespace crop::internal
