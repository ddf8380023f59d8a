#include "report/number_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <numbers>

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

char* put_chance(double significance, NumberStyle style, char* out) {
  constexpr int kLeastFixedExponent = -4;
  // A significance has some fifteen digits, and those before its point are of no use here.
  int digits = style == NumberStyle::kRounded ? 3 : 11;
  for (double size = significance; size > 1e4 && digits > 3; size /= 10) --digits;
  const long double logarithm = -significance / std::numbers::ln10_v<long double>;
  auto exponent = static_cast<std::int64_t>(logarithm) - 1;
  const auto fraction = static_cast<double>(logarithm - exponent);
  std::array<char, kNumberRoom> whole;
  char* end = put_decimal(std::llround(std::exp((fraction + digits - 1) * std::numbers::ln10)),
                          whole.data());
  exponent += end - whole.data() - digits;  // rounding may have carried
  while (end[-1] == '0') --end;

  if (exponent < 0 && exponent >= kLeastFixedExponent)
    return std::copy(whole.data(), end, std::copy_n("0.000", 1 - exponent, out));
  *out++ = whole[0];
  if (end > &whole[1]) out = std::copy(&whole[1], end, std::copy_n(".", 1, out));
  if (exponent == 0) return out;
  return put_decimal(-exponent, std::copy_n("e-0", exponent > -10 ? 3 : 2, out));
}

double chance_of(double significance) {
  std::array<char, kNumberRoom> text;
  double chance = std::numeric_limits<double>::denorm_min();  // which a range error leaves
  std::from_chars(text.data(), put_chance(significance, NumberStyle::kShortest, text.data()),
                  chance);
  return chance;
}

void append_number(double number, NumberStyle style, std::string& out) {
  std::array<char, kNumberRoom> text;
  out += std::string_view(text.data(), put_number(number, style, text.data()));
}

}  // namespace crop::internal
