// Reads times as --time-format says.
#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "base/error.hpp"
#include "input/rows/time_parts.hpp"
#include "input/rows/time_text.hpp"

namespace crop::internal {
namespace {

using namespace time_parts;

std::optional<Time> time_of_count(std::string_view text, std::int64_t per_second) {
  constexpr double kMost = 9e18;
  std::int64_t units = 0;
  double fraction = 0;
  if (const auto whole = std::from_chars(text.begin(), text.end(), units);
      whole.ptr != text.end() || whole.ec != std::errc()) {
    const auto real = std::from_chars(text.begin(), text.end(), fraction);
    if (real.ptr != text.end() || real.ec != std::errc() || !(std::abs(fraction) < kMost))
      return std::nullopt;
    units = static_cast<std::int64_t>(std::floor(fraction));
    fraction -= std::floor(fraction);
  }
  Time time = Time::of_units(units, per_second);
  time.offset = 0;
  if (fraction == 0) return time;
  // A double of today's seconds has no digit finer than a microsecond.
  const double microseconds = std::round(fraction * 1e6 / static_cast<double>(per_second));
  time.nanoseconds =
      static_cast<std::int32_t>(std::min(time.nanoseconds + 1e3 * microseconds, 1e9 - 1));
  return time;
}

}  // namespace

TimeFormat::TimeFormat(std::string_view format) {
  per_second_ = format == "s" ? 1 : format == "ms" ? 1'000 : format == "us" ? 1'000'000 : 0;
  if (counts_units()) return;
  // The library's own codes for these are stricter about years, and take fractions and colons.
  static constexpr auto kCodes =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"%%", "%%"},
                                                                    {"%Y", "%E4Y"},
                                                                    {"%S.%f", "%E*S"},
                                                                    {"%S", "%E*S"},
                                                                    {"%T", "%H:%M:%E*S"},
                                                                    {"%z", "%Ez"},
                                                                    {"%:z", "%Ez"},
                                                                    {"%-", "%"}});
  for (std::string_view rest = format; !rest.empty();) {
    const auto* code =
        std::ranges::find_if(kCodes, [&](const auto& one) { return rest.starts_with(one.first); });
    const bool is_known =
        rest.front() != '%' || code != kCodes.end() ||
        (rest.size() > 1 &&
         std::string_view("aAbBdDeFhHIklmMnpRrstyZ").find(rest[1]) != std::string_view::npos);
    if (!is_known) {
      throw UsageError(fmt::format("--time-format has no code '{}'", rest.substr(0, 2)));
    }
    pattern_ += code != kCodes.end() ? code->second : rest.substr(0, 1);
    rest.remove_prefix(code != kCodes.end() ? code->first.size() : 1);
  }
  if (pattern_.find('%') == std::string::npos) {
    throw UsageError(fmt::format(
        "--time-format takes a pattern like '%d/%m/%Y %H:%M', or s, ms or us since 1970, not '{}'",
        format));
  }
  const auto has = [&](std::string_view codes) {
    for (std::size_t at = 0; (at = pattern_.find('%', at) + 1) > 0; ++at) {
      const std::size_t code = pattern_.find_first_not_of("E4*", at);
      if (code < pattern_.size() && codes.find(pattern_[code]) != std::string_view::npos)
        return true;
    }
    return false;
  };
  kind_ = !has("YyFDsdebBm") ? Time::Kind::kSpan
          : has("HIklRrs")   ? Time::Kind::kMoment
                             : Time::Kind::kBareDate;
  has_offset_ = has("z");
  const std::size_t day = pattern_.find("%d");
  const std::size_t month = pattern_.find("%m");
  if (day == std::string::npos || month == std::string::npos) return;
  orders_ = 1 << (day < month ? kDayFirst : pattern_.find("%y") < month ? kYearFirst : kMonthFirst);
}

TimeReadings TimeFormat::read(std::string_view text, DateOrders likely) const {
  std::optional<Time> time = counts_units()     ? time_of_count(text, per_second_)
                             : pattern_.empty() ? std::nullopt
                                                : parsed(pattern_, text, kind_);
  if (time && has_offset_) {
    std::string_view zone = text.substr(std::min(text.find_last_of("+-Z"), text.size()));
    time->offset = take_offset(zone).value_or(0);
    time->seconds += *time->offset;
  }
  if (time) return TimeReadings::only(*time);
  TimeReadings readings = read_usual_time(text, likely & orders_);
  if (readings.orders.none() && !likely.all()) readings = read_usual_time(text, orders_);
  return orders_.all() || readings.orders.none() ? readings
                                                 : TimeReadings::only(readings.in(kDayFirst));
}

std::optional<Time> TimeFormat::read_plain(std::string_view text) const {
  if (counts_units()) return time_of_count(text, per_second_);
  return is_given() ? std::nullopt : plain_iso_time(text);
}

std::string format_for(std::string_view date, std::size_t order) {
  date.remove_prefix(std::ranges::find_if(date, is_digit) - date.begin());
  take_while(date, is_digit);
  const std::string_view mark = take_while(date, [](char byte) { return !is_digit(byte); });
  take_while(date, is_digit);
  take_prefix(date, mark);
  const std::string_view year = take_while(date, is_digit).size() == 4 ? "%Y" : "%y";
  if (order == kYearFirst) return fmt::format("%y{0}%m{0}%d", mark);
  return fmt::format("{1}{0}{2}{0}{3}", mark, order == kDayFirst ? "%d" : "%m",
                     order == kDayFirst ? "%m" : "%d", year);
}

}  // namespace crop::internal
