#include "input/rows/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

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

}  // namespace

std::optional<Number> number_in(std::string_view text) {
  constexpr std::size_t kLongest = 80;  // a decimal of 256 bits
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
  const auto digits_end =
      static_cast<std::size_t>(std::ranges::find_if(text, is_letter) - text.begin());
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

}  // namespace crop::internal
