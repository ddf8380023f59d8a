#include "input/rows/time.hpp"

#include <absl/time/civil_time.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace crop::internal {
namespace {

std::int64_t floor_divide(std::int64_t value, std::int64_t by) {
  return value / by - (value % by < 0 ? 1 : 0);
}

// The digits of `value`, of which there are `size`.
char* put_digits(std::int64_t value, int size, char* to) {
  for (int at = size; at-- > 0; value /= 10) to[at] = static_cast<char>('0' + value % 10);
  return to + size;
}

void append_clock(const Time& time, bool is_padded, std::string& text) {
  std::array<char, 32> bytes{};
  char* end = put_digits(time.seconds / kSecondsInHour, 2, bytes.data());
  const auto put = [&](char mark, std::int64_t value, int size = 2) {
    *end = mark;
    end = put_digits(value, size, end + 1);
  };
  put(':', time.seconds / 60 % 60);
  put(':', time.seconds % 60);
  if (time.nanoseconds % 1000 != 0) put('.', time.nanoseconds, 9);
  if (time.nanoseconds % 1000 == 0 && time.nanoseconds > 0) put('.', time.nanoseconds / 1000, 6);
  if (time.offset) {
    put(*time.offset < 0 ? '-' : '+', std::abs(*time.offset) / kSecondsInHour);
    put(':', std::abs(*time.offset) / 60 % 60);
  }
  text.append(bytes.data() + (is_padded || bytes[0] != '0' ? 0 : 1), end);
}

}  // namespace

Time Time::of_units(std::int64_t units, std::int64_t per_second, Kind kind) {
  constexpr std::int64_t kMost = INT64_MAX / 2;  // leaves room for an offset
  if (per_second == 1) return {std::clamp(units, -kMost, kMost), 0, std::nullopt, kind};
  const std::int64_t part = units % per_second + (units % per_second < 0 ? per_second : 0);
  return {std::clamp(floor_divide(units, per_second), -kMost, kMost),
          static_cast<std::int32_t>(part * (kNanosecondsInSecond / per_second)), std::nullopt,
          kind};
}

Time Time::time_of_day() const {
  return {seconds - floor_divide(seconds, kSecondsInDay) * kSecondsInDay, nanoseconds, offset,
          Kind::kSpan};
}

std::string spelled_time(const Time& time, bool is_duration) {
  const std::int64_t days = floor_divide(time.seconds, kSecondsInDay);
  const Time clock = time.time_of_day();
  std::string text;
  if (is_duration && days != 0) {
    text = fmt::format("{} day{}, ", days, std::abs(days) == 1 ? "" : "s");
  } else if (time.kind != Time::Kind::kSpan) {
    const absl::CivilDay day = absl::CivilDay(1970) + days;
    text = fmt::format("{:04}-{:02}-{:02}", day.year(), day.month(), day.day());
    if (!time.offset && clock.clock() == Time::Point()) return text;
    text += ' ';
  }
  append_clock(clock, !is_duration, text);
  return text;
}

}  // namespace crop::internal
