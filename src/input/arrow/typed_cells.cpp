#include "input/arrow/typed_cells.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/plain_bytes.hpp"
#include "input/rows/numbers.hpp"

namespace crop::internal {
namespace {

float from_half(std::uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const auto fraction = static_cast<float>(bits & 1023);
  const float size = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                     : exponent == 0 ? std::ldexp(fraction, -24)
                                     : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 == 0 ? size : -size;
}

// The fewest digits that no other half would round to.
std::string spelled_half(std::uint16_t bits) {
  const double value = from_half(bits);
  const double gap = std::abs(value - from_half(bits - 1));
  for (int digits = 1;; ++digits) {
    const double rounded = number_in(fmt::format("{:.{}g}", value, digits)).value().value;
    if (std::abs(rounded - value) < gap / 2) return fmt::to_string(rounded);
  }
}

Cell real_cell(std::string_view bytes, TextRoom& room) {
  const std::size_t width = bytes.size();
  const double value = width == sizeof(double)  ? value_at<double>(bytes.data())
                       : width == sizeof(float) ? value_at<float>(bytes.data())
                                                : from_half(value_at<std::uint16_t>(bytes.data()));
  if (std::isnan(value)) return {};
  const std::string text = width == sizeof(double) || value == std::trunc(value) ? spelled(value)
                           : width == sizeof(float)
                               ? fmt::to_string(static_cast<float>(value))
                               : spelled_half(value_at<std::uint16_t>(bytes.data()));
  return {.text = room.keep(text),
          .type = Cell::Type::kNumber,
          .value = std::isinf(value) ? nullptr : room.keep(CellValue{value})};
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
  if (bytes.find_first_not_of('\0') == std::string::npos && scale <= 0) return "0";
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
  }
  return (is_negative ? "-" : "") + std::string(digits.rbegin(), digits.rend());
}

Cell time_cell(const ArrowColumn& column, std::int64_t units, TextRoom& room) {
  const Cell::Type type = cell_type_of(column);
  const bool is_duration = type == Cell::Type::kDuration;
  Time time = Time::of_units(units, column.scale,
                             type == Cell::Type::kTime ? Time::Kind::kMoment : Time::Kind::kSpan);
  if (column.kind == ArrowColumn::Kind::kDate) time = {time.seconds * kSecondsInDay};
  if (column.zone) {
    if (!*column.zone) throw RowError("its time zone is not known here; install tzdata");
    time.offset = (*column.zone)(time.seconds);
    time.seconds += *time.offset;
  }
  const CellValue value{is_duration ? std::optional<double>(units) : std::nullopt, time};
  return {
      .text = room.keep(spelled_time(time, is_duration)), .type = type, .value = room.keep(value)};
}

}  // namespace

Cell typed_cell(const ArrowColumn& column, std::int64_t row, TextRoom& room) {
  using enum ArrowColumn::Kind;
  if (column.kind == kReal) return real_cell(column.bytes(row), room);
  if (column.kind == kDecimal)
    return {
        room.keep(spelled_decimal(
            std::string(column.bytes(row)).append(column.is_signed ? 0 : 1, '\0'), column.scale)),
        Cell::Type::kNumber};
  if (column.kind >= kDate && column.kind <= kDuration)
    return time_cell(column, column.integer(row), room);
  const std::string_view bytes = column.bytes(row);
  char* const digits = room.take(2 * bytes.size() + 1);
  for (std::size_t at = 0; at < 2 * bytes.size(); ++at)
    digits[at] = "0123456789abcdef"[bytes[at / 2] >> (at % 2 == 0 ? 4 : 0) & 15];
  // Among bytes of one size, none is text that could look like these digits.
  return {{digits, 2 * bytes.size()}, column.is_binary ? Cell::Type::kBytes : Cell::Type::kText};
}

}  // namespace crop::internal
