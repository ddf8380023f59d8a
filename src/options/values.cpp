#include "options/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// Reads a number off the front of `text`.
template <class T>
std::optional<T> take(std::string_view& text) {
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  return value;
}

template <class T>
std::optional<T> whole(std::string_view text) {
  const std::optional<T> value = take<T>(text);
  return text.empty() ? value : std::nullopt;
}

std::optional<Fraction> decimal(std::string_view text) {
  constexpr int kMostPlaces = 36;
  int places = 0;
  if (text.ends_with('%')) {
    text.remove_suffix(1);
    places = 2;
  }
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    const std::optional<std::int8_t> exponent = whole<std::int8_t>(text.substr(mark + 1));
    if (!exponent) return std::nullopt;
    places -= *exponent;
    text = text.substr(0, mark);
  }
  std::string digits(text);
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    places += static_cast<int>(digits.size() - point);
  }
  for (; places > 0 && digits.size() > 1 && digits.back() == '0'; --places) digits.pop_back();
  for (; places < 0; ++places) digits.push_back('0');
  const std::optional<std::uint64_t> numerator = whole<std::uint64_t>(digits);
  if (!numerator || places > kMostPlaces) return std::nullopt;
  Fraction fraction{*numerator, 1};
  for (; places > 0; --places) fraction.denominator *= 10;
  return fraction;
}

// To the microsecond.
std::optional<Duration> nanoseconds_in(std::string_view text) {
  constexpr double kMostSeconds = 3.2e9;  // a century
  constexpr std::array<std::pair<std::string_view, double>, 6> kUnits{
      {{"ms", 1e-3}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86'400}}};
  const double number = take<double>(text).value_or(0);
  for (const auto& [name, length] : kUnits) {
    const double seconds = number * length;
    if (text == name && seconds >= 1e-3 && seconds <= kMostSeconds)
      return 1000 * std::llround(seconds * 1e6);
  }
  return std::nullopt;
}

}  // namespace

void throw_bad_value(std::string_view option, std::string_view text, std::string_view wanted) {
  throw UsageError(fmt::format("{} takes {}, not '{}'", option, wanted, text));
}

std::uint64_t parse_integer(std::string_view option, std::string_view text, std::uint64_t least,
                            std::uint64_t most) {
  const std::optional<std::uint64_t> value = whole<std::uint64_t>(text);
  if (!value || *value < least || *value > most) {
    throw_bad_value(option, text, fmt::format("a whole number from {} to {}", least, most));
  }
  return *value;
}

double parse_magnitude(std::string_view option, std::string_view text) {
  const std::optional<double> value = whole<double>(text);
  if (!value || !std::isfinite(*value) || *value < 0)
    throw_bad_value(option, text, "a number of at least 0");
  return *value;
}

std::size_t parse_memory(std::string_view option, std::string_view text) {
  constexpr double kMost = 0x1p50;
  std::string_view rest = text;
  const double number = take<double>(rest).value_or(0);
  const std::string unit = lower_case(rest);
  const std::size_t power = unit.empty() ? 0 : std::string_view("kmgt").find(unit[0]) + 1;
  const std::string suffix = unit.substr(power > 0 ? 1 : 0);
  const double bytes = std::ldexp(number, static_cast<int>(10 * power));
  const bool in_range = bytes >= kLeastMemory && bytes <= kMost;
  if (!in_range || (!suffix.empty() && suffix != "b" && suffix != "ib")) {
    throw_bad_value(option, text, "a size from 4M to 1024T, such as 64M or 2G");
  }
  return static_cast<std::size_t>(bytes);
}

Fraction parse_share(std::string_view option, std::string_view text) {
  const std::optional<Fraction> share = decimal(text);
  if (!share || share->numerator > share->denominator) {
    const char* hint = option == "--min-support" ? " (--min-count takes a count)" : "";
    throw_bad_value(option, text, fmt::format("a share from 0 to 1, such as 0.14 or 14%{}", hint));
  }
  return *share;
}

Fraction parse_factor(std::string_view option, std::string_view text) {
  const std::optional<Fraction> factor = decimal(text);
  if (!factor)
    throw_bad_value(option, text, "a number of at least 0 and up to 19 digits, such as 1.5");
  return *factor;
}

Shard parse_shard(std::string_view option, std::string_view text) {
  std::string_view rest = text;
  const std::uint32_t index = take<std::uint32_t>(rest).value_or(0);
  const std::uint32_t count =
      rest.starts_with('/') ? whole<std::uint32_t>(rest.substr(1)).value_or(0) : 0;
  if (index == 0 || index > count || count > kMaxShards) {
    throw_bad_value(option, text,
                    fmt::format("I/N with I from 1 to N, and N up to {}", kMaxShards));
  }
  return {index - 1, count};
}

Stretch parse_stretch(std::string_view option, std::string_view text) {
  if (const std::uint64_t baskets = whole<std::uint64_t>(text).value_or(0); baskets > 0) {
    return {.baskets = std::min(baskets, std::uint64_t{1} << 62)};
  }
  if (const auto time = nanoseconds_in(text)) return {.time = *time};
  throw_bad_value(option, text, "a number of baskets, or a time such as 5s, 500ms, 2m, 1h or 7d");
}

Duration parse_duration(std::string_view option, std::string_view text) {
  if (const auto time = nanoseconds_in(text)) return *time;
  throw_bad_value(option, text, "a time such as 5s, 500ms, 2m, 1h or 7d");
}

std::vector<std::string> split_lists(const std::vector<std::string>& lists) {
  std::vector<std::string> parts;
  for (const std::string& list : lists) {
    for (std::size_t begin = 0, end = 0; begin <= list.size(); begin = end + 1) {
      end = std::min(list.find(',', begin), list.size());
      std::string part = list.substr(begin, end - begin);
      part.erase(part.find_last_not_of(' ') + 1);
      parts.push_back(part.erase(0, part.find_first_not_of(' ')));
    }
  }
  return parts;
}

std::string parse_item(std::string_view option, std::string_view text) {
  std::string decoded;
  const bool is_text = append_as_utf8(text, decoded) != LineEncoding::kNeither;
  const std::string_view name = trim(decoded);
  if (!is_text || name.empty() || name.size() > kMaxItemLength) {
    throw_bad_value(option, text.substr(0, 20),
                    fmt::format("a name of 1 to {} bytes of UTF-8", kMaxItemLength));
  }
  return std::string(name);
}

}  // namespace crop::internal
