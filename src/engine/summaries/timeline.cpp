#include "engine/summaries/timeline.hpp"

#include <chrono>
#include <condition_variable>

namespace crop::internal {
namespace {

Timeline::Stamp clock_now() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// A quiet pipe would keep its baskets in a chunk that is not full, and they would seem younger.
std::jthread start_ticker(Doorbell& doorbell, Duration period) {
  return std::jthread([&doorbell, period](const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any stopped;
    std::unique_lock lock(mutex);
    while (!stopped.wait_for(lock, stop, std::chrono::nanoseconds(period),
                             [&] { return stop.stop_requested(); })) {
      doorbell.ring(Doorbell::kTick);
    }
  });
}

}  // namespace

Timeline::Timeline(const Settings& settings, Doorbell* doorbell)
    : by_number_(settings.last.baskets != 0),
      by_clock_(!by_number_ && !settings.has_times),
      length_(by_number_ ? static_cast<Stamp>(settings.last.baskets) : settings.last.time),
      period_((length_ - 1) / static_cast<Stamp>(kSlices - 1) + 1),
      now_(by_number_  ? 0
           : by_clock_ ? clock_now()
                       : kEarliest) {
  constexpr Duration kShortestTick = 5'000'000;
  constexpr Duration kTicksInSlice = 4;
  if (const auto every = static_cast<Stamp>(settings.report_every); by_number_ && every != 0) {
    slices_in_period_ = std::max<Stamp>(every / period_, 1);
    period_ = ((period_ - 1) / every + 1) * every;
  }
  if (by_clock_ && doorbell != nullptr)
    ticker_ = start_ticker(*doorbell, std::max(period_ / kTicksInSlice, kShortestTick));
}

void Timeline::advance(const Intake& intake) {
  last_now_ = now_;
  if (by_number_) {
    now_ += static_cast<Stamp>(intake.size().baskets);
  } else if (by_clock_) {
    now_ = clock_now();
  } else {
    times_ = intake.times();
    now_ = intake.latest_time().value_or(kEarliest);
  }
}

std::int64_t Timeline::slice_of(Stamp stamp) const {
  if (!by_number_) return stamp / period_ - (stamp % period_ < 0 ? 1 : 0);
  // The report after basket n has a stretch that starts with basket n - length + 1.
  const Stamp end = stamp + length_ - 1;
  return end / period_ * slices_in_period_ +
         std::min(end % period_ / (period_ / slices_in_period_), slices_in_period_ - 1);
}

}  // namespace crop::internal
