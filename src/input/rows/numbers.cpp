#include "input/rows/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "base/ascii.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  const bool is_number = error == std::errc() && end == text.end() && std::isfinite(value);
  return is_number ? std::optional(value) : std::nullopt;
}

// With `group` between the thousands, which are checked, and `point` before the fraction.
std::optional<double> marked_number(std::string_view text, char group, char point) {
  const std::string_view whole = text.substr(0, text.find(point));
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_group = text[at] == group;
    const bool belongs = at < whole.size() && at > 0 && (whole.size() - at) % 4 == 0 &&
                         is_digit(text[at - 1]) && text.front() != '0';
    const bool is_grouped = whole.find(group) != std::string_view::npos;
    if (is_group != (belongs && is_grouped)) return std::nullopt;
    if (!is_group) plain += text[at] == point ? '.' : text[at];
  }
  return plain_number(plain);
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::ranges::find_if_not(text, is_digit));
  text.remove_prefix(digits.size());
  return digits;
}

bool is_day(std::string_view digits) {
  return digits.size() == 1 || (digits.size() == 2 && digits <= "31");
}

bool take_month(std::string_view& text) {
  constexpr std::string_view kMonths = "jan feb mar apr may jun jul aug sep oct nov dec ";
  if (text.size() < 3 || !is_letter(text.front())) return is_day(take_digits(text));
  const bool known = kMonths.find(lower_case(text.substr(0, 3)) + ' ') != std::string_view::npos;
  while (!text.empty() && is_letter(text.front())) text.remove_prefix(1);
  return known;
}

}  // namespace

std::optional<Number> number_in(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || text.size() > kLongest || is_letter(text.front())) return std::nullopt;
  if (const auto value = plain_number(text)) return Number{*value, *value};
  if (text.find(',') == std::string_view::npos) return std::nullopt;
  const std::optional<double> with_point = marked_number(text, ',', '.');
  const std::optional<double> with_comma = marked_number(text, '.', ',');
  if (!with_point && !with_comma) return std::nullopt;
  const double value = with_point ? *with_point : *with_comma;
  return Number{value, with_comma.value_or(value)};
}

char decimal_mark_in(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const bool with_point = marked_number(text, ',', '.').has_value();
  const bool with_comma = marked_number(text, '.', ',').has_value();
  return with_point == with_comma ? '\0' : with_point ? '.' : ',';
}

std::optional<Number> number_in(std::string_view text, char decimal_mark) {
  if (decimal_mark == ',') {
    if (const auto value = marked_number(text, '.', ',')) return Number{*value, *value};
  }
  if (text.find(' ') != std::string_view::npos) {
    const auto value =
        marked_number(text, ' ', text.find(',') != std::string_view::npos ? ',' : '.');
    return value ? std::optional(Number{*value, *value}) : std::nullopt;
  }
  std::optional<Number> number = number_in(text);
  if (number && decimal_mark != 0) number->other_value = number->value;
  return number;
}

// The sign, the power of ten, and the digits without the zeros at their ends.
void append_number_key(std::string_view text, std::string& key) {
  const bool is_negative = text.starts_with('-');
  const std::size_t digits_end = std::min(text.find_first_of("eE"), text.size());
  std::string_view power = text.substr(std::min(digits_end + 1, text.size()));
  if (power.starts_with('+')) power.remove_prefix(1);
  int exponent = 0;
  std::from_chars(power.begin(), power.end(), exponent);
  const std::size_t start = key.size();
  constexpr std::size_t kHead = 3;
  key.append(kHead, is_negative ? 1 : 3);
  bool is_fraction = false;
  for (const char byte : text.substr(0, digits_end)) {
    is_fraction |= byte == '.';
    if (!is_digit(byte)) continue;
    const bool is_leading_zero = byte == '0' && key.size() == start + kHead;
    if (!is_leading_zero) key += byte;
    if (is_leading_zero == is_fraction) exponent += is_fraction ? -1 : 1;
  }
  if (key.size() == start + kHead) {
    key.replace(start, kHead, 1, 2);
    return;
  }
  while (key.back() == '0') key.pop_back();
  key += '\0';
  key[start + 1] = static_cast<char>((exponent + 0x8000) >> 8);
  key[start + 2] = static_cast<char>(exponent);
  for (std::size_t at = start + 1; is_negative && at < key.size(); ++at)
    key[at] = static_cast<char>(~key[at]);
}

std::string spelled(double value) {
  const bool is_whole = std::abs(value) < 1e18 && value == std::trunc(value);
  return is_whole ? fmt::to_string(static_cast<std::int64_t>(value)) : fmt::to_string(value);
}

bool looks_like_date(std::string_view text) {
  const std::string_view first = take_digits(text);
  if (first.empty() || text.empty()) return false;
  const char mark = text.front();
  text.remove_prefix(1);
  if (mark == ':') {
    return is_day(first) && take_digits(text).size() == 2 &&
           (text.empty() || text.front() == ':' || text.front() == ' ');
  }
  const bool is_named = !text.empty() && is_letter(text.front());
  const bool is_mark = mark == '-' || mark == '/' || mark == '.' || (mark == ' ' && is_named);
  if (!is_mark || !take_month(text) || !text.starts_with(mark)) return false;
  text.remove_prefix(1);
  const std::string_view last = take_digits(text);
  const bool has_year = last.size() == 4 || (last.size() == 2 && (mark == '/' || is_named));
  return (first.size() == 4 ? is_day(last) : is_day(first) && has_year) &&
         (text.empty() || text.front() == ' ' || text.front() == 'T');
}

bool sorts_as_text(std::string_view date) {
  if (date.ends_with('M') || date.ends_with('m')) return false;  // AM and PM
  const std::size_t first = take_digits(date).size();
  if (first != 4 && (first != 2 || !date.starts_with(':'))) return false;
  // The month, the day and the hour; or the minutes.
  for (std::size_t unit = first == 4 ? 3 : 1; unit > 0 && !date.empty(); --unit) {
    date.remove_prefix(1);
    if (take_digits(date).size() != 2) return false;
  }
  return true;
}

}  // namespace crop::internal
