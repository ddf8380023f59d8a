#include "input/rows/scale.hpp"

#include <fmt/format.h>

#include "input/rows/numbers.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {

UndecidedDates::UndecidedDates(std::string_view date, DateOrders orders, std::string_view option)
    : RowError(fmt::format("{} is a date in more than one way, {} depends on which, and no other "
                           "cell tells",
                           excerpt(date), option)) {
  constexpr std::array kPurposes{"for the day first", "for the month first", "for the year first"};
  is_question = true;
  for (std::size_t order = 0; order < orders.size(); ++order) {
    if (orders[order])
      remedies.push_back({kPurposes[order], {"--time-format", format_for(date, order)}});
  }
}

void Scale::learn(const Cell& cell) {
  if (cell.type != Cell::Type::kText || cell.text.empty() || format.is_given()) return;
  const TimeReadings readings = format.read(cell.text);
  const DateOrders left = orders & readings.orders;
  if (left.none()) {
    misfits += readings.may_be_code || (readings.orders.none() && is_digit(cell.text.front()) &&
                                        !number_in(cell.text) && !resembles_time(cell.text))
                   ? 1
                   : 0;
    return;
  }
  orders = left;
  ++fits;
  has_numeric_dates |= readings.may_be_code || !readings.orders.all() || readings.differ();
}

std::uint32_t Scale::rank_of(std::string_view category) const {
  if (const auto found = ranks.find(category); found != ranks.end()) return found->second;
  throw RowError(fmt::format(
      "{} is none of the ordered categories that its column has at the start", excerpt(category)));
}

TimeReadings Scale::times_of(const Cell& cell) const {
  if (cell.has_time()) return TimeReadings::only(cell.value->time);
  TimeReadings readings = format.read(cell.text, orders);
  if (has_codes() &&
      (readings.may_be_code || (cell.text.size() == kIsoDateSize && plain_iso_time(cell.text))))
    return {};
  if (const auto span = readings.orders.none() ? duration_in(cell.text) : std::nullopt)
    return TimeReadings::only(*span);
  if (readings.orders.none() && format.is_given())
    throw RowError(fmt::format("{} is no time that --time-format fits", excerpt(cell.text)));
  if (readings.orders.any() && (readings.orders &= orders).none()) {
    throw RowError(fmt::format("{} is no date with its {} first, as others in its column are",
                               excerpt(cell.text),
                               orders[kDayFirst]     ? "day"
                               : orders[kMonthFirst] ? "month"
                                                     : "year"));
  }
  return readings;
}

}  // namespace crop::internal
