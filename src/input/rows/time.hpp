// A moment, a time of day or a duration.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace crop::internal {

inline constexpr std::int32_t kSecondsInHour = 3600;
inline constexpr std::int64_t kSecondsInDay = 86'400;
inline constexpr std::int64_t kNanosecondsInSecond = 1'000'000'000;

struct Time {
  enum class Kind : std::uint8_t { kMoment, kBareDate, kSpan };
  using Point = std::pair<std::int64_t, std::int32_t>;

  // On the clock as it is written: since 1970, or for a span since midnight or its start.
  std::int64_t seconds = 0;
  std::int32_t nanoseconds = 0;
  std::optional<std::int32_t> offset = {};  // seconds that the clock is ahead of UTC
  Kind kind = Kind::kMoment;

  static Time of_units(std::int64_t units, std::int64_t per_second, Kind kind = Kind::kMoment);
  Point clock() const { return {seconds, nanoseconds}; }
  Point instant() const { return {seconds - offset.value_or(0), nanoseconds}; }
  Time time_of_day() const;
};

// As Python's str() shows it. A midnight without a zone is left out, as pandas and spreadsheets
// hold a date so.
std::string spelled_time(const Time& time, bool is_duration);

}  // namespace crop::internal
