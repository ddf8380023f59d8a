#include "input/arrow/spelling.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <cstring>

#include "input/rows/numbers.hpp"

namespace crop::internal {
namespace {

constexpr std::int64_t kSecondsInDay = 86'400;

template <class T>
T stored_as(std::string_view bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}

float from_half(std::uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const auto fraction = static_cast<float>(bits & 1023);
  const float size = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                     : exponent == 0 ? std::ldexp(fraction, -24)
                                     : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 == 0 ? size : -size;
}

std::string spelled_real(std::string_view bytes) {
  if (bytes.size() == sizeof(double)) {
    const auto value = stored_as<double>(bytes);
    return std::isnan(value) ? "" : spelled(value);
  }
  const float value = bytes.size() == sizeof(float) ? stored_as<float>(bytes)
                                                    : from_half(stored_as<std::uint16_t>(bytes));
  if (std::isnan(value)) return "";
  return value == std::trunc(value) ? spelled(value) : fmt::to_string(value);
}

// `bytes` are a whole number in two's complement, the lowest first.
std::string spelled_decimal(std::string bytes, std::int64_t scale) {
  const bool is_negative = (bytes.back() & 0x80) != 0;
  unsigned carry = 1;
  for (std::size_t at = 0; is_negative && at < bytes.size(); ++at) {
    carry += static_cast<std::uint8_t>(~bytes[at]);
    bytes[at] = static_cast<char>(carry);
    carry >>= 8;
  }
  if (bytes.find_first_not_of('\0') == std::string::npos) return "0";
  std::string digits(static_cast<std::size_t>(std::max<std::int64_t>(-scale, 0)), '0');
  for (std::size_t top; (top = bytes.find_last_not_of('\0')) != std::string::npos;) {
    unsigned rest = 0;
    for (std::size_t at = top + 1; at-- > 0; rest %= 10) {
      rest = rest << 8 | static_cast<std::uint8_t>(bytes[at]);
      bytes[at] = static_cast<char>(rest / 10);
    }
    digits += static_cast<char>('0' + rest);
  }
  if (scale > 0) {
    const auto places = static_cast<std::size_t>(scale);
    digits.resize(std::max(digits.size(), places + 1), '0');
    digits.insert(places, ".");
    digits.erase(0, std::min(digits.find_first_not_of('0'), places));
    if (digits.front() == '.') digits.erase(0, 1);
  }
  return (is_negative ? "-" : "") + std::string(digits.rbegin(), digits.rend());
}

std::int64_t floor_divide(std::int64_t value, std::int64_t by) {
  return value / by - (value % by < 0 ? 1 : 0);
}

std::string spelled_date(std::int64_t days) {
  constexpr std::int64_t kMostDays = 10'000'000;  // of the calendar's 32,767 years
  if (std::abs(days) > kMostDays) return fmt::to_string(days);
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

std::string spelled_time(std::int64_t units, std::int64_t per_second) {
  const std::int64_t seconds = units / per_second;
  std::string text =
      fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  if (units % per_second <= 0) return text;
  text += "." + fmt::to_string(per_second + units % per_second).substr(1);
  return text.erase(text.find_last_not_of('0') + 1);
}

// Midnight is left out, as pandas holds a date so.
std::string spelled_timestamp(std::int64_t units, std::int64_t per_second) {
  const std::int64_t per_day = kSecondsInDay * per_second;
  const std::int64_t time = (units % per_day + per_day) % per_day;
  const std::string date = spelled_date(floor_divide(units, per_day));
  return time == 0 ? date : date + " " + spelled_time(time, per_second);
}

}  // namespace

std::string spelled_value(const ArrowColumn& column, std::int64_t row) {
  using enum ArrowColumn::Kind;
  switch (column.kind) {
    case kReal:
      return spelled_real(column.bytes(row));
    case kDecimal:
      return spelled_decimal(std::string(column.bytes(row)), column.scale);
    case kDate:
      return spelled_date(floor_divide(column.integer(row), column.scale));
    case kTime:
      return spelled_time(column.integer(row), column.scale);
    case kTimestamp:
      return spelled_timestamp(column.integer(row), column.scale);
    default:
      std::string digits;
      for (const char byte : column.bytes(row))
        digits += fmt::format("{:02x}", static_cast<std::uint8_t>(byte));
      return digits;
  }
}

}  // namespace crop::internal
