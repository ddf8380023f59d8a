#include "input/rows/condition.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/pieces.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

std::string_view without_quotes(std::string_view text) {
  text = trim(text);
  const bool quoted =
      text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

// The first of these is what the text means unless the header says otherwise.
std::vector<std::string_view> operators_in(std::string_view text) {
  constexpr std::string_view kIn = " in ";
  std::vector<std::string_view> found;
  for (std::size_t at = quoted_size(text); (at = text.find(kIn, at)) != std::string_view::npos;
       ++at) {
    const std::size_t negation = text.substr(0, at).ends_with(" not") ? 4 : 0;
    found.push_back(text.substr(at - negation, kIn.size() + negation));
  }
  std::size_t begin = text.find_first_of("<>=");
  if (begin == std::string_view::npos) return found;
  if (begin > 0 && text.substr(begin - 1, 2) == "!=") --begin;
  const std::string_view two = text.substr(begin, 2);
  const bool is_quoted = std::ranges::count(text.substr(0, begin), '"') % 2 == 1;
  found.insert(is_quoted ? found.end() : found.begin(),
               two.ends_with('=') || two == "<>" ? two : two.substr(0, 1));
  return found;
}

// Takes the first cell off a row of CSV.
std::string take_listed_value(std::string_view& row) {
  std::string value;
  row = trim(row);
  const bool has_quotes = row.starts_with('"');
  for (bool is_inside = false; !row.empty() && (is_inside || row.front() != ',');
       row.remove_prefix(1)) {
    const bool is_quote = has_quotes && row.front() == '"';
    if (is_quote && is_inside && row.starts_with("\"\"")) {
      row.remove_prefix(1);
    } else if (is_quote) {
      is_inside = !is_inside;
      continue;
    }
    value += row.front();
  }
  return std::string(trim(value));
}

// Long ids differ in digits that a double does not hold, so they are compared without these.
std::string_view without_leading_zeros(std::string_view digits) {
  while (digits.size() > 1 && digits.front() == '0') digits.remove_prefix(1);
  return digits;
}

// A value without a zone has the cell's, and a time of day is compared with the cell's.
std::strong_ordering compare_time(Time cell, const Time& value) {
  if (value.kind == Time::Kind::kSpan && cell.kind != Time::Kind::kSpan) cell = cell.time_of_day();
  return cell.offset && value.offset ? cell.instant() <=> value.instant()
                                     : cell.clock() <=> value.clock();
}

template <class Test>
bool holds_either_way(const Number& number, std::string_view cell, std::string_view column,
                      Test test) {
  if (test(number.value) == test(number.other_value)) return test(number.value);
  throw RowError(
      fmt::format("{} can mean {} or {}, and --where depends on which; save the numbers "
                  "of column {} without commas",
                  excerpt(cell), number.value, number.other_value, excerpt(column)));
}

// For a number that is compared with a time.
[[noreturn]] void ask_for_unit(std::string_view digits) {
  RowError error(fmt::format("--where compares the number {} with a time", digits),
                 "if it is a time",
                 {"--time-format", digits.size() == 8    ? "%Y%m%d"
                                   : digits.size() <= 11 ? "s"
                                   : digits.size() <= 14 ? "ms"
                                                         : "us"});
  error.is_question = true;
  throw std::move(error);
}

}  // namespace

Condition::Condition(std::string_view text, const IsColumn& is_column) {
  const auto column_before = [&](std::string_view sign) {
    return without_quotes({text.begin(), sign.begin()});
  };
  const std::vector<std::string_view> signs = operators_in(text);
  if (signs.empty() || trim({text.begin(), signs.front().begin()}).empty()) {
    throw UsageError(fmt::format(
        "--where takes a column, one of = != < <= > >= in, and a value, all in quotes, as in "
        "--where 'quantity>0' or --where 'status in paid,sent', not '{}'",
        text));
  }
  const auto fitting = std::ranges::find_if(
      signs, [&](std::string_view one) { return is_column && is_column(column_before(one)); });
  const std::string_view sign = fitting != signs.end() ? *fitting : signs.front();
  const bool is_list = sign.ends_with(' ');
  const bool differs = sign == "!=" || sign == " not in ";
  is_ambiguous_ = is_list && signs.size() > 1 && fitting == signs.end();
  on_less_ = sign.starts_with('<') || differs;
  on_greater_ = sign.find('>') != std::string_view::npos || differs;
  on_equal_ = (sign.ends_with('=') || is_list) && !differs;
  column_ = column_before(sign);
  std::string_view rest(sign.end(), text.end());
  add_value(is_list ? take_listed_value(rest) : without_quotes(rest));
  while (is_list && !rest.empty()) add_value(take_listed_value(rest = rest.substr(1)));
  std::ranges::sort(texts_);
}

void Condition::add_value(std::string_view text) {
  value_.clear();
  append_as_utf8(text, value_);
  texts_.emplace_back(is_digits(value_) ? without_leading_zeros(value_) : value_);
  TimeReadings times = TimeFormat().read(value_);
  if (const std::optional<Time> span = duration_in(value_)) times = TimeReadings::only(*span);
  if (times.orders.any()) times_.push_back(times);
  is_one_time_ = times.orders.any() && !times.differ();
  const std::optional<Number> number = number_in(value_);
  if (!number) return;
  if (number->value != number->other_value) {
    throw UsageError(fmt::format("--where: '{}' can mean {} or {}; write one of those", value_,
                                 number->value, number->other_value));
  }
  numbers_.insert(*(number_ = number->value));
  if (!is_digits(value_)) reals_.insert(number->value);
}

bool Condition::accepts(std::partial_ordering order) const {
  return std::is_lt(order) ? on_less_ : std::is_gt(order) ? on_greater_ : on_equal_;
}

bool Condition::equals_any(const Cell& cell, const MissingValues& missing) const {
  const bool is_whole = is_digits(cell.text);
  const std::string_view text = is_whole ? without_leading_zeros(cell.text) : cell.text;
  // Most values are so short that a loop beats a call.
  const bool is_listed = texts_.size() == 1
                             ? std::ranges::equal(texts_.front(), text, std::equal_to())
                             : std::binary_search(texts_.begin(), texts_.end(), text);
  if (is_listed || (texts_.front().empty() && missing.has(cell.text))) return true;
  const auto is_same_time = [&](const TimeReadings& value) {
    const Time& time = value.in(kDayFirst);
    return (time.kind == Time::Kind::kSpan) == (cell.value->time.kind == Time::Kind::kSpan) &&
           !value.differ() && std::is_eq(compare_time(cell.value->time, time));
  };
  if (cell.has_time())
    return std::ranges::any_of(times_, is_same_time) ||
           (cell.number() && numbers_.contains(*cell.number()));
  const std::set<double>& numbers = is_whole ? reals_ : numbers_;
  const std::optional<Number> number = numbers.empty() ? std::nullopt : number_in(cell.text);
  return number && holds_either_way(*number, cell.text, column_,
                                    [&](double value) { return numbers.contains(value); });
}

Condition::Outcome Condition::test(const Cell& cell, const Scale& scale,
                                   const MissingValues& missing) const {
  if (!orders()) return {equals_any(cell, missing) == on_equal_};
  const std::string_view text = cell.text;
  if (text.empty() || missing.judge(text) != MissingValues::Verdict::kValue) return {false};
  if (value_.empty()) return {!on_equal_};
  if (const auto rank = scale.ranks.find(value_); rank != scale.ranks.end())
    return {accepts(scale.rank_of(text) <=> rank->second)};
  if (is_one_time_ && !scale.format.is_given()) {
    const std::optional<Time> time = cell.has_time() ? cell.value->time : plain_iso_time(text);
    if (time && time->kind != Time::Kind::kSpan)
      return outcome_of(*time, times_.front().in(kDayFirst));
  }
  // Under %d%m%Y, digits are a date.
  if (!number_ || (scale.format.is_given() && !scale.format.counts_units() &&
                   scale.format.read(value_).orders.any()))
    return compare_times(cell, scale);
  if (is_digits(text) && is_digits(value_)) {
    const std::string_view digits = without_leading_zeros(text);
    const std::string_view other = without_leading_zeros(value_);
    return {accepts(std::pair(digits.size(), digits) <=> std::pair(other.size(), other))};
  }
  if (cell.type == Cell::Type::kDuration && cell.number())
    return {accepts(*cell.number() <=> *number_)};
  // The column tells what the point in 1.250 is. A comma that may be either is not guessed at.
  const std::optional<Number> number =
      number_in(text, text.find(',') == std::string_view::npos ? scale.decimal_mark : '\0');
  if (!number) return {accepts(text <=> value_), Oddity::kComparedAsText};
  return {holds_either_way(*number, text, column_,
                           [&](double value) { return accepts(value <=> *number_); })};
}

Condition::Outcome Condition::compare_times(const Cell& cell, const Scale& scale) const {
  TimeReadings value = scale.format.is_given() ? scale.format.read(value_) : TimeReadings();
  if (value.orders.none() && !times_.empty()) value = times_.front();
  const std::string_view text = cell.text;
  const bool starts_with_year = text.size() >= 4 && is_digits(text.substr(0, 4));
  const auto as_text = [&](bool is_dubious) {
    return Outcome{accepts(text <=> value_),
                   is_dubious ? std::optional(Oddity::kComparedAsText) : std::nullopt};
  };
  // "2024-03" is before all the days of that month as text too.
  if (value.orders.none())
    return as_text(!starts_with_year && (is_time(text) || resembles_time(text)));
  const bool is_span = value.in(kDayFirst).kind == Time::Kind::kSpan;
  const TimeReadings times = scale.times_of(cell);
  if (times.orders.none() && text.size() >= 8 && is_digits(text.substr(0, text.find('.'))) &&
      number_in(text))
    ask_for_unit(text.substr(0, text.find('.')));
  if (times.orders.none())
    return as_text(!starts_with_year && !(value.may_be_code && scale.has_codes()));
  if (!is_span && times.in(kDayFirst).kind == Time::Kind::kSpan) return as_text(true);

  std::optional<Outcome> outcome;
  for (std::size_t order = 0; order < kDateOrderCount; ++order) {
    if (!times.orders[order] || !scale.orders[order]) continue;
    const Time& time = times.in(order);
    const Outcome own = outcome_of(time, value.in(order));
    if (outcome && outcome->holds != own.holds) {
      const bool is_in_cell = time.seconds != times.in(kDayFirst).seconds;
      throw UndecidedDates(is_in_cell ? text : value_,
                           scale.orders & (is_in_cell ? times : value).orders, "--where");
    }
    outcome = own;
  }
  return outcome.value();
}

Condition::Outcome Condition::outcome_of(const Time& time, const Time& bound) const {
  const bool holds = accepts(compare_time(time, bound));
  const bool is_later_that_day = !holds && on_less_ && on_equal_ &&
                                 bound.kind == Time::Kind::kBareDate &&
                                 time.seconds < bound.seconds + kSecondsInDay;
  return {holds, is_later_that_day ? std::optional(Oddity::kLaterThatDay) : std::nullopt};
}

}  // namespace crop::internal
