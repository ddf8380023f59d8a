#include "input/layouts/row_details.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/ascii.hpp"
#include "input/rows/numbers.hpp"
#include "input/text/utf8.hpp"
#include "items/basket_writer.hpp"

namespace crop::internal {
namespace {

std::optional<double> amount_in(std::string_view cell, const DetailColumn& column,
                                std::string_view role) {
  const std::optional<Number> number = number_in(cell, column.decimal_mark);
  if (!number) return std::nullopt;
  if (number->value != number->other_value) {
    throw RowError(fmt::format("the {} {} can mean {} or {}; save its column without commas", role,
                               excerpt(cell), number->value, number->other_value));
  }
  return number->value;
}

// "Jan 10, 2024", or "Wed Jan 10 09:00".
bool starts_with_month(std::string_view text) {
  constexpr std::string_view kMonths = " jan feb mar apr may jun jul aug sep oct nov dec";
  if (!is_letter(text.front())) return false;
  for (int word = 0; word < 3 && !text.empty(); ++word) {
    const std::string start = " " + lower_case(take_word(text).substr(0, 3));
    if (start.size() == 4 && kMonths.find(start) != std::string_view::npos)
      return std::ranges::any_of(text, is_digit);
  }
  return false;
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
  throw RowError(fmt::format("the weight {} {}; it says how many baskets this one stands for",
                             excerpt(cell), fault),
                 "to skip such rows", {"--where", condition_against(layout_.weight->index, cell)});
}

void DetailReader::read_order(std::string_view cell, std::size_t place, std::string& key) {
  constexpr std::size_t kLongest = 1024;
  require(cell, *layout_.order, "cell of --order-column");
  if (cell.size() > kLongest) {
    throw RowError(fmt::format("the cell of --order-column is longer than {} bytes", kLongest));
  }
  key.clear();
  const bool is_whole = is_digits(cell);
  const auto number = is_whole ? std::nullopt : amount_in(cell, *layout_.order, "order");
  if (is_whole || number) {
    findings_.add(Oddity::kOrderedByValue, place);
    const bool is_plain = is_whole || (layout_.order->decimal_mark != ',' &&
                                       cell.find(',') == std::string_view::npos);
    return is_plain ? append_number_key(cell, key) : append_number_key(spelled(*number), key);
  }
  const bool misleads = looks_like_date(cell) ? !sorts_as_text(cell) : starts_with_month(cell);
  findings_.add(misleads ? Oddity::kOrderedAsBadDate : Oddity::kOrderedAsText, place, cell);
  key.append(1, kAfterNumbers).append(cell).append(1, '\0');
}

bool DetailReader::read_value(std::string_view cell, std::size_t place, double& value) {
  if (is_missing(cell)) {
    findings_.add(Oddity::kNoValue, place,
                  condition_against(layout_.value->index, layout_.missing.has(cell) ? "" : cell));
    return false;
  }
  const std::optional<double> amount = amount_in(cell, *layout_.value, "value");
  // Then no product of two overflows.
  constexpr double kLargest = 1e150;
  if (!amount || std::abs(*amount) > kLargest) {
    const bool is_numeral =
        amount || (cell.find_first_not_of("0123456789.+-eE") == std::string_view::npos &&
                   is_digit(cell.back()) && !looks_like_date(cell));
    throw RowError(fmt::format("the value {} is not a number{}", excerpt(cell),
                               is_numeral ? " within the range from -1e150 to 1e150" : ""),
                   "to skip such rows", {"--where", condition_against(layout_.value->index, cell)});
  }
  value = *amount;
  return true;
}

}  // namespace crop::internal
