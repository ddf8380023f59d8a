// Small steps that the readers of times share.
#pragma once

#include <absl/time/time.h>

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

#include "base/ascii.hpp"
#include "input/rows/time.hpp"
#include "input/text/lines.hpp"

namespace crop::internal::time_parts {

inline constexpr absl::Duration kFarthest = absl::Hours(1'000'000'000);

inline std::string_view take_while(std::string_view& text, bool (*belongs)(char)) {
  const std::string_view taken(text.begin(), std::ranges::find_if_not(text, belongs));
  text.remove_prefix(taken.size());
  return taken;
}

inline bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool is_there = text.starts_with(prefix);
  if (is_there) text.remove_prefix(prefix.size());
  return is_there;
}

// Of at most nine digits.
inline std::int32_t value_of_digits(std::string_view digits) {
  std::int32_t value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

// "+02", "+0200" or "-2:00".
inline std::optional<std::int32_t> take_offset(std::string_view& text) {
  const int sign = take_prefix(text, "-") ? -1 : take_prefix(text, "+") ? 1 : 0;
  std::string digits(take_while(text, is_digit));
  digits += take_prefix(text, ":") ? take_while(text, is_digit) : digits.size() <= 2 ? "00" : "";
  if (sign == 0 || digits.size() < 3 || digits.size() > 4) return std::nullopt;
  const std::int32_t value = value_of_digits(digits);
  return sign * (value / 100 * kSecondsInHour + value % 100 * 60);
}

inline Time time_after_zero(absl::Duration span, Time::Kind kind) {
  const timespec parts = absl::ToTimespec(span);
  return {parts.tv_sec, static_cast<std::int32_t>(parts.tv_nsec), std::nullopt, kind};
}

inline std::optional<Time> parsed(const std::string& pattern, std::string_view text,
                                  Time::Kind kind) {
  absl::Time time;
  if (!absl::ParseTime(pattern, {text.data(), text.size()}, &time, nullptr)) return std::nullopt;
  const absl::Duration span = time - absl::UnixEpoch();
  if (absl::AbsDuration(span) > kFarthest) return std::nullopt;
  return time_after_zero(span, kind);
}

}  // namespace crop::internal::time_parts
