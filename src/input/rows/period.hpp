// The periods of --by-period.
#pragma once

#include <cstdint>
#include <string>

namespace crop::internal {

struct Time;

enum class CalendarPeriod : std::uint8_t { kDay, kWeek, kMonth, kYear };

// 2015-07-14, 2015-W29, 2015-07 or 2015, by the clock as it is written. Throws RowError for a time
// with no date.
std::string name_of_period(const Time& time, CalendarPeriod period);

}  // namespace crop::internal
