#include "base/work.hpp"

#include <atomic>
#include <ctime>
#include <utility>

namespace crop::internal {
namespace {

std::atomic<double> shared_seconds = 0;
std::atomic<double> worker_seconds = 0;
thread_local bool is_sharing = false;
thread_local double locked_seconds = 0;
thread_local unsigned brief_steps = 1;

constexpr unsigned kBriefStepsInSample = 17;

double seconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

double thread_seconds() { return seconds_on(CLOCK_THREAD_CPUTIME_ID); }

Work coordinator_work() {
  const double seconds = seconds_on(CLOCK_PROCESS_CPUTIME_ID) - worker_seconds;
  return {seconds, seconds - shared_seconds};
}

void note_worker_seconds(double seconds) { worker_seconds += seconds; }

SharedWork::SharedWork()
    : is_nested_(std::exchange(is_sharing, true)), start_(is_nested_ ? 0 : thread_seconds()) {}

SharedWork::~SharedWork() {
  if (is_nested_) return;
  is_sharing = false;
  shared_seconds += std::max(thread_seconds() - start_ - std::exchange(locked_seconds, 0), 0.0);
}

SerialWork::SerialWork(Length length)
    : length_(length),
      was_shared_(std::exchange(is_sharing, false)),
      start_(was_shared_ ? now() : 0) {}

SerialWork::~SerialWork() {
  if (was_shared_) locked_seconds += now() - start_;
  brief_steps += length_ == Length::kBrief ? 1 : 0;
  is_sharing = was_shared_;
}

double SerialWork::now() const {
  if (length_ == Length::kAny) return thread_seconds();
  return brief_steps % kBriefStepsInSample == 0 ? kBriefStepsInSample * seconds_on(CLOCK_MONOTONIC)
                                                : 0;
}

}  // namespace crop::internal
