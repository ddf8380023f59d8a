#include "report/number_text.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace crop::internal {

char* put_any_number(double number, NumberStyle style, char* out) {
  const auto put = [out](auto... arguments) {
    return std::to_chars(out, out + kNumberRoom, arguments...).ptr;
  };
  const bool small = std::abs(number) <= kExactIntegerLimit;
  if (style == NumberStyle::kRounded) {
    constexpr double kLeastFixed = 1e-4;
    if (number == 0 || std::abs(number) >= kLeastFixed)
      return put(number, std::chars_format::fixed, 6);
    return put(number, std::chars_format::scientific, 2);
  }
  if (small && static_cast<double>(static_cast<std::int64_t>(number)) == number) {
    return put(static_cast<std::int64_t>(number));
  }
  return style == NumberStyle::kInteger && !small ? put(number, std::chars_format::fixed)
                                                  : put(number);
}

void append_number(double number, NumberStyle style, std::string& out) {
  std::array<char, kNumberRoom> text;
  out += std::string_view(text.data(), put_number(number, style, text.data()));
}

void append_integer(std::uint64_t number, std::string& out) {
  std::array<char, kNumberRoom> text;
  out += std::string_view(text.data(), put_decimal(number, text.data()));
}

}  // namespace crop::internal
