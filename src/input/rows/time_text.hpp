// Reads dates, times of day, durations and zones from text.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "input/rows/time.hpp"

namespace crop::internal {

// The ways to read 01-02-03. Only a date with such dashes can have a short year first.
enum DateOrder : std::uint8_t { kDayFirst, kMonthFirst, kYearFirst, kDateOrderCount };
using DateOrders = std::bitset<kDateOrderCount>;
inline constexpr DateOrders kAnyDateOrder{0b111};

struct TimeReadings {
  DateOrders orders;  // in which the text is a time; none if it is no time
  std::array<Time, kDateOrderCount> times = {};
  bool may_be_code = false;  // it is only three short numbers, as a version or a section is

  static TimeReadings only(const Time& time) { return {kAnyDateOrder, {time, time, time}}; }
  // The reading in that order, or else the first that there is.
  const Time& in(std::size_t order) const {
    if (orders[order]) return times[order];
    return times[orders[kDayFirst] ? kDayFirst : orders[kMonthFirst] ? kMonthFirst : kYearFirst];
  }
  bool differ() const {
    return in(kMonthFirst).seconds != in(kDayFirst).seconds ||
           in(kYearFirst).seconds != in(kDayFirst).seconds;
  }
};

// The value of --time-format.
class TimeFormat {
 public:
  TimeFormat() = default;
  // Throws UsageError.
  explicit TimeFormat(std::string_view format);

  bool is_given() const { return !pattern_.empty() || counts_units(); }
  bool counts_units() const { return per_second_ > 0; }
  // In nanoseconds; 0 if it counts none.
  std::int64_t unit() const { return counts_units() ? kNanosecondsInSecond / per_second_ : 0; }
  // What a pattern does not fit is read in the usual forms, with its order of day and month.
  // The orders that are not `likely` are tried only if none of those fits.
  TimeReadings read(std::string_view text, DateOrders likely = kAnyDateOrder) const;
  // The same for a count of units, or for plain_iso_time(), which are quick.
  std::optional<Time> read_plain(std::string_view text) const;

 private:
  std::string pattern_;
  std::int64_t per_second_ = 0;
  DateOrders orders_ = kAnyDateOrder;
  Time::Kind kind_ = Time::Kind::kMoment;
  bool has_offset_ = false;
};

inline constexpr std::size_t kIsoDateSize = 10;
// What programs mostly write, at a tenth of the cost: "2024-01-31[ 09:30:00[.25][Z|+01:00]]".
std::optional<Time> plain_iso_time(std::string_view text);
// In any of the usual forms: "2024-01-31T09:30:00.5+01:00", "31.1.24 9:30", "Jan 31, 2024",
// "6:30 pm" or "1 day, 2:30:00".
TimeReadings read_usual_time(std::string_view text, DateOrders wanted);
bool is_time(std::string_view text);
// Whether text that is no time was probably meant for one, and will not sort as one.
bool resembles_time(std::string_view text);
// "90s", "1h30m" or "PT1H30M".
std::optional<Time> duration_in(std::string_view text);
// The --time-format that reads a date like "01/02/2024" in that order.
std::string format_for(std::string_view date, std::size_t order);

// From seconds since 1970 in UTC to the offset of the clock.
using TimeZone = std::function<std::int32_t(std::int64_t)>;
// For "Europe/Berlin" or "+01:00". Empty if the system does not know it.
TimeZone zone_named(std::string_view name);

}  // namespace crop::internal
