// The times of baskets, and the stretch of a stream that a report covers.
#pragma once

#include <cstdint>

namespace crop::internal {

// Both in nanoseconds. An instant counts from 1970, and so lies between 1678 and 2261.
using Instant = std::int64_t;
using Duration = std::int64_t;

inline constexpr Instant kEarliest = INT64_MIN;

// What is earlier than this is more than `duration` before `time`.
constexpr Instant before(Instant time, Duration duration) {
  return time < kEarliest + duration ? kEarliest : time - duration;
}

// The value of --last or --every. At most one of the two is not 0. A stretch of time has its end,
// but not its start.
struct Stretch {
  std::uint64_t baskets = 0;
  Duration time = 0;

  bool is_given() const { return baskets != 0 || time != 0; }
};

}  // namespace crop::internal
