// The part of DetailReader that reads --time-column.
#include <fmt/format.h>

#include "input/layouts/row_details.hpp"
#include "input/rows/instant.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

bool fits_an_instant(const Time& time) {
  return std::abs(time.instant().first) < INT64_MAX / kNanosecondsInSecond;
}

Instant instant_of(const Time& time) {
  return time.instant().first * kNanosecondsInSecond + time.nanoseconds;
}

[[noreturn]] void throw_no_time(std::string_view text) {
  // Up to so many digits are seconds, milliseconds and microseconds until the year 2286.
  const std::string_view whole = text.substr(0, text.find('.'));
  const char* const unit = whole.size() <= 10 ? "s" : whole.size() <= 13 ? "ms" : "us";
  if (!is_digits(whole) || whole.size() > 16 || text.find('.') != text.rfind('.')) {
    throw RowError(fmt::format(
        "the time {} cannot be read; --time-format says how times are written", excerpt(text)));
  }
  constexpr std::size_t kSerialDigits = 5;
  RowError error(
      fmt::format(
          "the time {} is a bare number, with no unit{}", excerpt(text),
          whole.size() == kSerialDigits ? " (a spreadsheet's days must be saved as dates)" : ""),
      fmt::format("if it counts {}", unit), {"--time-format", unit});
  if (text.size() == 8 && TimeFormat("%Y%m%d").read(text).orders.any())
    error.remedies.push_back({"if it is a date", {"--time-format", "%Y%m%d"}});
  error.is_question = true;
  throw RowError(error);
}

TimeReadings times_in(const Cell& cell, const Scale& scale) {
  const TimeReadings times = scale.times_of(cell);
  if (times.orders.none()) throw_no_time(cell.text);
  return times;
}

}  // namespace

TimeReadings DetailReader::times_of(const Cell& date, const Cell& clock) {
  const Scale& scale = layout_.time->scale;
  require(clock.text, {*layout_.time_of_day, {}}, "time of day");
  // A pattern may be that of both cells.
  if (!date.has_time() && !clock.has_time()) {
    joined_.assign(date.text).append(1, ' ').append(clock.text);
    TimeReadings times = scale.format.read(joined_, scale.orders);
    if ((times.orders &= scale.orders).any() && times.in(kDayFirst).kind == Time::Kind::kMoment)
      return times;
  }
  TimeReadings times = times_in(date, scale);
  const TimeReadings clocks =
      clock.has_time() ? TimeReadings::only(clock.value->time) : TimeFormat().read(clock.text);
  if (clocks.orders.none() || clocks.in(kDayFirst).kind == Time::Kind::kBareDate)
    throw RowError(fmt::format("{} is no time of day", excerpt(clock.text)));
  if (times.in(kDayFirst).kind == Time::Kind::kSpan) {
    throw RowError(fmt::format("{} is no date; --time-column takes the date first, then the time",
                               excerpt(date.text)));
  }
  // A spreadsheet gives a time of day some date, and a date some time of day.
  const Time& given = clocks.in(kDayFirst);
  const Time part = given.kind == Time::Kind::kSpan ? given : given.time_of_day();
  for (Time& time : times.times) {
    time = {time.seconds - time.time_of_day().seconds + part.seconds, part.nanoseconds,
            part.offset ? part.offset : time.offset};
  }
  return times;
}

void DetailReader::read_time(const Cell& cell, const Cell& clock, std::size_t place,
                             RowDetails& details) {
  const Scale& scale = layout_.time->scale;
  const auto take = [&](const Time& time) {
    if (!fits_an_instant(time)) {
      throw RowError(fmt::format(
          "the time {} is not between the years 1678 and 2261{}", excerpt(cell.text),
          scale.format.counts_units() ? ", so --time-format may have the wrong unit" : ""));
    }
    findings_.add(time.offset ? Oddity::kTimeWithZone : Oddity::kTimeWithoutZone, place, cell.text);
    details.time = time;
    details.instant = instant_of(time);
  };
  if (!layout_.order && !details.rivals.empty()) details.rivals.clear();
  if (!layout_.time_of_day && !cell.text.empty()) {
    if (const auto time = cell.has_time() ? cell.value->time : scale.format.read_plain(cell.text))
      return take(*time);
  }
  require(cell.text, *layout_.time, "time");
  const TimeReadings times = layout_.time_of_day ? times_of(cell, clock) : times_in(cell, scale);
  take(times.in(kDayFirst));
  if (!times.differ()) return;
  if (layout_.needs_sure_times) throw UndecidedDates(cell.text, times.orders, "--time-column");
  for (const DateOrder order : {kMonthFirst, kYearFirst}) {
    const Time& rival = times.in(order);
    append_instant_key(fits_an_instant(rival) ? instant_of(rival) : details.instant,
                       details.rivals);
  }
  details.rivals += cell.text;
}

}  // namespace crop::internal
