#include "input/rows/time_text.hpp"

#include <absl/time/time.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "base/ascii.hpp"
#include "input/rows/time_parts.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

using namespace time_parts;

constexpr std::string_view kMonths =
    " january february march april may june july august september october november december";

bool starts_one_of(std::string_view names, const std::string& word) {
  return word.size() >= 3 && names.find(" " + word) != std::string_view::npos;
}

// Sorts the words and numbers of a time into fields, so that one pattern of the library fits them.
class TimeFields {
 public:
  bool take_all(std::string_view text) {
    while (!text.empty()) {
      const char first = text.front();
      if (is_digit(first)) {
        if (!take_number(text)) return false;
      } else if (is_letter(first)) {
        std::string name = lower_case(take_while(text, is_letter));
        if ((name == "a" || name == "p") &&
            (take_prefix(text, ".m") || take_prefix(text, ".M") || hour_))
          name += 'm';
        if (!take_name(name)) return false;
      } else if (hour_ && (first == '+' || first == '-')) {
        if (!(offset_ = take_offset(text))) return false;
      } else if (offset_ && (first == '[' || first == '(')) {
        return true;  // the zone's name, which the offset makes needless
      } else if (std::string_view(" ,-./:+").find(first) != std::string_view::npos) {
        if (count_ < numbers_.size() && marks_[count_] == 0) marks_[count_] = first;
        text.remove_prefix(1);
      } else {
        return false;
      }
    }
    return true;
  }

  TimeReadings readings(DateOrders wanted) const {
    const auto [first, second, third] = numbers_;
    const bool has_year_first = first.size() == 4;
    if (count_ == 0)
      return (hour_ || days_ != 0) && month_.empty() ? any_order("", "", "") : TimeReadings();
    if (!month_.empty() && count_ == 2)
      return has_year_first ? any_order(first, month_, second) : any_order(second, month_, first);
    if (!month_.empty())
      return count_ == 1 && has_year_first ? any_order(first, month_, "1") : TimeReadings();
    const char mark = marks_[1];
    if (count_ < 3 || marks_[0] != 0 || mark != marks_[2] ||
        (mark != '-' && mark != '/' && mark != '.')) {
      return {};
    }
    if (has_year_first) return any_order(first, second, third);
    TimeReadings all{.orders = {}, .may_be_code = !hour_ && third.size() == 2 && mark != '/'};
    const auto add = [&](DateOrder order, std::string_view year, std::string_view month,
                         std::string_view day) {
      const std::optional<Time> time = wanted[order] ? time_on(year, month, day) : std::nullopt;
      all.orders[order] = time.has_value();
      if (time) all.times[order] = *time;
    };
    add(kDayFirst, third, second, first);
    add(kMonthFirst, third, first, second);
    if (mark == '-' && second.size() == 2 && third.size() == 2)
      add(kYearFirst, first, second, third);
    return all;
  }

 private:
  bool take_number(std::string_view& text) {
    std::string_view digits = take_while(text, is_digit);
    if (digits.size() == 8 && count_ == 0 && text.starts_with('T')) {  // 20240131T093000
      numbers_ = {digits.substr(0, 4), digits.substr(4, 2), digits.substr(6)};
      marks_ = {0, '-', '-'};
      count_ = 3;
      return true;
    }
    const bool is_compact = count_ == 3 && (digits.size() == 4 || digits.size() == 6);
    // In 31/Jan/2024:09:30 the first colon follows the year.
    const bool is_year = digits.size() == 4 && count_ > 0 && count_ < 3;
    if (digits.size() > 6) return false;
    if (is_compact || (text.starts_with(':') && !is_year))
      return !hour_ && take_clock(digits, text);
    if (count_ == numbers_.size()) {
      if (hour_) return false;
      hour_ = value_of_digits(digits);
      return needs_half_ = true;
    }
    numbers_[count_++] = digits;
    return true;
  }

  bool take_clock(std::string_view hour, std::string_view& text) {
    const bool is_compact = !text.starts_with(':');
    const auto take_field = [&](std::size_t at) {
      if (is_compact) return hour.substr(at, 2);
      return take_prefix(text, ":") ? take_while(text, is_digit) : std::string_view();
    };
    const std::string_view minute = take_field(2);
    const std::string_view second = take_field(4);
    hour_ = value_of_digits(is_compact ? hour.substr(0, 2) : hour);
    rest_of_clock_.assign(minute).append(":").append(second.empty() ? "00" : second);
    if (!second.empty() && text.size() > 1 && is_digit(text[1]) &&
        (take_prefix(text, ".") || take_prefix(text, ","))) {
      rest_of_clock_.append(".").append(take_while(text, is_digit));
    }
    return minute.size() == 2 && (second.empty() || second.size() == 2);
  }

  bool take_name(const std::string& name) {
    constexpr std::string_view kDays = " monday tuesday wednesday thursday friday saturday sunday";
    constexpr std::string_view kFillers = " t at st nd rd th ";
    static constexpr auto kZones = std::to_array<std::pair<std::string_view, int>>({{"z", 0},
                                                                                    {"utc", 0},
                                                                                    {"gmt", 0},
                                                                                    {"bst", 1},
                                                                                    {"cet", 1},
                                                                                    {"cest", 2},
                                                                                    {"eet", 2},
                                                                                    {"eest", 3},
                                                                                    {"est", -5},
                                                                                    {"edt", -4},
                                                                                    {"cst", -6},
                                                                                    {"cdt", -5},
                                                                                    {"mst", -7},
                                                                                    {"mdt", -6},
                                                                                    {"pst", -8},
                                                                                    {"pdt", -7}});
    if (starts_one_of(kMonths, name)) return std::exchange(month_, name.substr(0, 3)).empty();
    if (name == "am" || name == "pm") return take_half(name[0] == 'p');

    if ((name == "day" || name == "days") && count_ == 1 && numbers_[0].size() <= 5) {
      days_ = (marks_[0] == '-' ? -1 : 1) * value_of_digits(numbers_[--count_]);
      return true;
    }
    for (const auto& [zone, hours] : kZones) {
      if (name == zone)
        return offset_ = offset_.value_or(hours * kSecondsInHour), hour_.has_value();
    }
    return starts_one_of(kDays, name) || kFillers.find(" " + name + " ") != std::string_view::npos;
  }

  bool take_half(bool is_afternoon) {
    if (!hour_ && count_ > 0) hour_ = value_of_digits(numbers_[--count_]);  // 6 pm
    if (!hour_ || *hour_ > 12 || std::exchange(has_half_, true)) return false;
    hour_ = *hour_ % 12 + (is_afternoon ? 12 : 0);
    return true;
  }

  // Without a year it is a span, whose hours may be any number.
  std::optional<Time> time_on(std::string_view year, std::string_view month,
                              std::string_view day) const {
    const bool is_span = year.empty();
    if ((needs_half_ && !has_half_) || (!is_span && (hour_ > 24 || days_ != 0)) ||
        (!is_span && year.size() != 2 && year.size() != 4)) {
      return std::nullopt;
    }
    static const std::array<std::string, 5> patterns{
        "%Y %m %d/%M:%E*S", "%y %m %d/%M:%E*S", "%Y %b %d/%M:%E*S", "%y %b %d/%M:%E*S", "/%M:%E*S"};
    fmt::memory_buffer text;
    for (const std::string_view part :
         std::initializer_list<std::string_view>{year, " ", month, " ", day, "/", rest_of_clock_})
      text.append(part);
    std::optional<Time> time =
        parsed(patterns.at(is_span ? 4 : (month_.empty() ? 0 : 2) + (year.size() == 2 ? 1 : 0)),
               {text.data(), text.size()},
               is_span ? Time::Kind::kSpan
               : hour_ ? Time::Kind::kMoment
                       : Time::Kind::kBareDate);
    if (!time) return time;
    time->seconds += days_ * kSecondsInDay + std::int64_t{hour_.value_or(0)} * kSecondsInHour;
    if (is_span && days_ == 0 && marks_[0] == '-')
      time = time_after_zero(-absl::Seconds(time->seconds) - absl::Nanoseconds(time->nanoseconds),
                             time->kind);
    time->offset = offset_;
    return time;
  }

  TimeReadings any_order(std::string_view year, std::string_view month,
                         std::string_view day) const {
    const std::optional<Time> time = time_on(year, month, day);
    return time ? TimeReadings::only(*time) : TimeReadings();
  }

  std::array<std::string_view, 3> numbers_;  // of the date
  std::array<char, 3> marks_{};              // before each
  std::size_t count_ = 0;
  std::string month_;
  std::int32_t days_ = 0;
  std::optional<std::int32_t> hour_;
  std::string rest_of_clock_ = "00:00";
  bool needs_half_ = false;  // a bare number is an hour only before am or pm
  bool has_half_ = false;
  std::optional<std::int32_t> offset_;
};

}  // namespace

TimeReadings read_usual_time(std::string_view text, DateOrders wanted) {
  constexpr std::size_t kLongest = 80;
  if (const std::optional<Time> time = plain_iso_time(text)) return TimeReadings::only(*time);
  if (text.size() < 3 || text.size() > kLongest || std::ranges::none_of(text, is_digit)) return {};
  TimeFields fields;
  return fields.take_all(text) ? fields.readings(wanted) : TimeReadings();
}

std::optional<Time> plain_iso_time(std::string_view text) {
  constexpr std::size_t kWholeSize = 19;
  constexpr std::size_t kFractionDigits = 9;
  if ((text.size() != kIsoDateSize && text.size() < kWholeSize) || text[4] != '-' || text[7] != '-')
    return std::nullopt;
  bool fits = true;
  const auto field = [&](std::size_t at, unsigned most) {
    const auto value = static_cast<unsigned>(10 * (text[at] - '0') + (text[at + 1] - '0'));
    fits &= is_digit(text[at]) && is_digit(text[at + 1]) && value <= most;
    return value;
  };
  const std::chrono::year_month_day date(
      std::chrono::year(static_cast<int>(100 * field(0, 99) + field(2, 99))),
      std::chrono::month(field(5, 12)), std::chrono::day(field(8, 31)));
  if (!fits || !date.ok()) return std::nullopt;
  Time time{.seconds = std::chrono::sys_days(date).time_since_epoch().count() * kSecondsInDay,
            .kind = Time::Kind::kBareDate};
  if (text.size() == kIsoDateSize) return time;
  time.kind = Time::Kind::kMoment;
  time.seconds += field(11, 23) * kSecondsInHour + field(14, 59) * 60 + field(17, 59);
  fits &= (text[kIsoDateSize] == ' ' || text[kIsoDateSize] == 'T') && text[13] == ':' &&
          text[16] == ':';
  text.remove_prefix(kWholeSize);
  const std::string_view fraction =
      take_prefix(text, ".") ? take_while(text, is_digit).substr(0, kFractionDigits) : "";
  time.nanoseconds = value_of_digits(fraction);
  for (std::size_t size = fraction.size(); size > 0 && size < kFractionDigits; ++size)
    time.nanoseconds *= 10;
  if (take_prefix(text, "Z")) {
    time.offset = 0;
  } else if (!text.empty()) {
    fits &= (time.offset = take_offset(text)).has_value();
  }
  return fits && text.empty() ? std::optional(time) : std::nullopt;
}

bool is_time(std::string_view text) { return read_usual_time(text, kAnyDateOrder).orders.any(); }

bool resembles_time(std::string_view text) {
  std::string sizes;  // of the runs of digits
  bool has_clock = false;
  bool has_month = false;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view word = take_while(rest, is_letter);
    const std::size_t digits = take_while(rest, is_digit).size();
    has_month |= word.size() >= 3 && (word.data() == text.data() || !sizes.empty()) &&
                 starts_one_of(kMonths, lower_case(word));
    has_clock |= digits > 0 && digits <= 2 && rest.size() > 2 && rest[0] == ':' &&
                 is_digits(rest.substr(1, 2));
    if (digits > 0) sizes += static_cast<char>('0' + std::min<std::size_t>(digits, 9));
    if (word.empty() && digits == 0) rest.remove_prefix(1);
  }
  if (sizes.empty() || has_month) return !sizes.empty();
  const bool has_year = sizes.find('4') != std::string::npos;
  // With its year first, it sorts rightly unless a later field lacks its zero.
  if (sizes[0] == '4')
    return (text.starts_with("19") || text.starts_with("20")) && sizes.size() >= 3 &&
           sizes.find('1') <= 3;
  const bool starts_as_date =
      is_digit(text[0]) && sizes[0] <= '2' && text.find_first_of("./- ") <= 2;
  return starts_as_date ? has_year || has_clock : has_year && has_clock && sizes[0] <= '2';
}

std::optional<Time> duration_in(std::string_view text) {
  // In 6M, the letter is more likely a month or a million.
  const std::string units = take_prefix(text, "PT") ? lower_case(text) : std::string(text);
  absl::Duration span;
  if (units.empty() || !is_letter(units.back()) || !absl::ParseDuration(units, &span) ||
      absl::AbsDuration(span) > kFarthest)
    return std::nullopt;
  return time_after_zero(span, Time::Kind::kSpan);
}

TimeZone zone_named(std::string_view name) {
  std::string_view rest = name;
  if (const auto offset = take_offset(rest))
    return [fixed = *offset](std::int64_t) { return fixed; };
  // The library would take such a name for a path.
  const bool is_path = name.starts_with('/') || name.find_first_of(".:") != std::string_view::npos;
  absl::TimeZone zone;
  if (is_path || !absl::LoadTimeZone(std::string(name), &zone)) return {};
  return [zone](std::int64_t seconds) { return zone.At(absl::FromUnixSeconds(seconds)).offset; };
}

}  // namespace crop::internal
