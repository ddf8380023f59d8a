// Numbers as reports print them, whatever the locale.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "base/bounds.hpp"
#include "base/decimal.hpp"

namespace crop::internal {

enum class NumberStyle : std::uint8_t {
  kShortest,  // the shortest text that reads back the same; integers to 2^53 in plain digits
  kInteger,   // the same, with integers of any size in plain digits
  kRounded,   // for people: six decimals, so that a column lines up
};

inline constexpr std::size_t kNumberRoom = 328;  // any double in plain digits

// Returns the end of the text, for which `out` has kNumberRoom. Writes inf, -inf and nan as such.
char* put_any_number(double number, NumberStyle style, char* out);

inline char* put_number(double number, NumberStyle style, char* out) {
  if (style != NumberStyle::kRounded && number >= 0 && number <= kExactIntegerLimit) {
    const auto whole = static_cast<std::int64_t>(number);
    if (static_cast<double>(whole) == number) return put_decimal(whole, out);
  }
  return put_any_number(number, style, out);
}

// The p of a significance, with the digits that are sure, however small it is: 0.05 or 3.1e-412.
char* put_chance(double significance, NumberStyle style, char* out);
// What that text reads back as, but never 0.
double chance_of(double significance);

void append_number(double number, NumberStyle style, std::string& out);

}  // namespace crop::internal
