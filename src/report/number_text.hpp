// Numbers as reports print them, whatever the locale.
#pragma once

#include <cstdint>
#include <string>

namespace crop::internal {

enum class NumberStyle : std::uint8_t {
  kShortest,  // the shortest text that reads back the same; integers to 2^53 in plain digits
  kInteger,   // the same, with integers of any size in plain digits
  kRounded,   // for people: six decimals, so that a column lines up
};

// Writes inf, -inf and nan as such.
void append_number(double number, NumberStyle style, std::string& out);

void append_integer(std::uint64_t number, std::string& out);

}  // namespace crop::internal
