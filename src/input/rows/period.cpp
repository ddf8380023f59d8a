#include "input/rows/period.hpp"

#include <fmt/format.h>

#include <chrono>

#include "input/findings.hpp"
#include "input/rows/time.hpp"

namespace crop::internal {

std::string name_of_period(const Time& time, CalendarPeriod period) {
  namespace chrono = std::chrono;
  if (time.kind == Time::Kind::kSpan)
    throw RowError("--by-period needs a date, and this time has none");
  chrono::sys_days day =
      chrono::floor<chrono::days>(chrono::sys_seconds(chrono::seconds(time.seconds)));
  // A week belongs to the year of its Thursday.
  if (period == CalendarPeriod::kWeek)
    day += chrono::days(3) - (chrono::weekday(day) - chrono::Monday);
  const chrono::year_month_day date(day);
  const int year = static_cast<int>(date.year());
  const auto month = static_cast<unsigned>(date.month());
  switch (period) {
    case CalendarPeriod::kDay:
      return fmt::format("{}-{:02}-{:02}", year, month, static_cast<unsigned>(date.day()));
    case CalendarPeriod::kWeek:
      return fmt::format(
          "{}-W{:02}", year,
          (day - chrono::sys_days(date.year() / chrono::January / 1)).count() / 7 + 1);
    case CalendarPeriod::kMonth:
      return fmt::format("{}-{:02}", year, month);
    default:
      return fmt::to_string(year);
  }
}

}  // namespace crop::internal
