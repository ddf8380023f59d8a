#include "input/layouts/row_details.hpp"

#include <endian.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/rows/numbers.hpp"
#include "input/text/utf8.hpp"
#include "items/basket_writer.hpp"

namespace crop::internal {
namespace {

std::optional<double> amount_in(std::string_view cell, const DetailColumn& column,
                                std::string_view role) {
  const std::optional<Number> number = number_in(cell, column.scale.decimal_mark);
  if (!number) return std::nullopt;
  if (number->value != number->other_value) {
    throw RowError(fmt::format("the {} {} can mean {} or {}; save its column without commas", role,
                               excerpt(cell), number->value, number->other_value));
  }
  return number->value;
}

void append_big_endian(std::uint64_t number, std::size_t size, std::string& key) {
  number = htobe64(number);
  key.append(reinterpret_cast<const char*>(&number + 1) - size, size);
}

// Times come after numbers, and before text.
void append_time_key(const Time& time, std::string& key) {
  const auto [seconds, nanoseconds] = time.instant();
  key += kAfterNumbers;
  append_big_endian(static_cast<std::uint64_t>(seconds) ^ std::uint64_t{1} << 63, sizeof seconds,
                    key);
  append_big_endian(nanoseconds, sizeof nanoseconds, key);
}

void set_times(std::string_view text, const TimeReadings& times, RowDetails& details) {
  append_time_key(times.in(kDayFirst), details.order);
  if (!times.differ()) return;
  append_time_key(times.in(kMonthFirst), details.rivals);
  append_time_key(times.in(kYearFirst), details.rivals);
  details.rivals += text;
}

}  // namespace

// Among numbers, NA is no country.
bool DetailReader::is_missing(std::string_view cell) const {
  return cell.empty() || layout_.missing.judge(cell) != MissingValues::Verdict::kValue;
}

void DetailReader::require(std::string_view cell, const DetailColumn& column,
                           std::string_view role) const {
  if (!is_missing(cell)) return;
  throw RowError(
      fmt::format("the {} is missing{}", role, cell.empty() ? "" : ": it is " + excerpt(cell)),
      "to skip such rows",
      {"--where", condition_against(column.index, layout_.missing.has(cell) ? "" : cell)});
}

std::uint64_t DetailReader::weight_in(std::string_view cell) const {
  require(cell, *layout_.weight, "weight");
  const std::optional<double> weight = amount_in(cell, *layout_.weight, "weight");
  const std::string_view fault = !weight || *weight != std::trunc(*weight) ? "is not a whole number"
                                 : *weight < 0                             ? "is negative"
                                 : *weight > BasketWriter::kMostWeight     ? "is above 10^15"
                                                                           : "";
  if (fault.empty()) return static_cast<std::uint64_t>(*weight);
  const std::string cause = fmt::format(
      "the weight {} {}; it says how many baskets this one stands for", excerpt(cell), fault);
  // The next row is likely to have another fraction.
  if (weight && *weight != std::trunc(*weight))
    throw RowError(
        cause +
        ", so multiply the column by 10 or 100; an amount of each item goes in --value-column");
  throw RowError(cause, "to skip such rows",
                 {"--where", condition_against(layout_.weight->index, cell)});
}

void DetailReader::read_order(const Cell& cell, std::size_t place, RowDetails& details) {
  constexpr std::size_t kLongest = 1024;
  const std::string_view text = cell.text;
  const Scale& scale = layout_.order->scale;
  std::string& key = details.order;
  require(text, *layout_.order, "cell of --order-column");
  if (text.size() > kLongest)
    throw RowError(fmt::format("the cell of --order-column is longer than {} bytes", kLongest));
  key.clear();
  details.rivals.clear();
  if (!scale.ranks.empty())
    return append_big_endian(scale.rank_of(text), sizeof(std::uint32_t), key);
  const bool may_be_number = !scale.format.is_given();
  if (const auto time = cell.has_time()                       ? cell.value->time
                        : may_be_number && !scale.has_codes() ? plain_iso_time(text)
                                                              : std::nullopt) {
    findings_.add(Oddity::kOrderedAsTime, place, text);
    return append_time_key(*time, key);
  }
  const bool is_whole = may_be_number && is_digits(text);
  const auto number =
      is_whole || !may_be_number ? std::nullopt : amount_in(text, *layout_.order, "order");
  if (is_whole || number) {
    findings_.add(Oddity::kOrderedByValue, place);
    const bool is_plain = is_whole || (scale.decimal_mark != ',' &&
                                       text.find(',') == std::string_view::npos && !cell.number());
    return is_plain ? append_number_key(text, key)
                    : append_number_key(spelled(cell.number().value_or(*number)), key);
  }
  if (const TimeReadings times = scale.times_of(cell); times.orders.any()) {
    findings_.add(Oddity::kOrderedAsTime, place, text);
    if (layout_.time && times.differ()) throw UndecidedDates(text, times.orders, "--order-column");
    return set_times(text, times, details);
  }
  findings_.add(resembles_time(text) ? Oddity::kOrderedAsBadTime : Oddity::kOrderedAsText, place,
                text);
  key.append(1, kAfterNumbers + 1).append(text).append(1, '\0');
}

bool DetailReader::read_value(const Cell& typed, std::size_t place, double& value) {
  const std::string_view cell = typed.text;
  if (is_missing(cell)) {
    findings_.add(Oddity::kNoValue, place,
                  condition_against(layout_.value->index, layout_.missing.has(cell) ? "" : cell));
    return false;
  }
  const std::optional<double> amount =
      typed.number() ? typed.number() : amount_in(cell, *layout_.value, "value");
  // Then no product of two overflows.
  constexpr double kLargest = 1e150;
  if (!amount || std::abs(*amount) > kLargest) {
    const bool is_numeral =
        amount || (cell.find_first_not_of("0123456789.+-eE") == std::string_view::npos &&
                   is_digit(cell.back()) && !is_time(cell));
    throw RowError(fmt::format("the value {} is not a number{}", excerpt(cell),
                               is_numeral ? " within the range from -1e150 to 1e150" : ""),
                   "to skip such rows", {"--where", condition_against(layout_.value->index, cell)});
  }
  value = *amount;
  return true;
}

}  // namespace crop::internal
