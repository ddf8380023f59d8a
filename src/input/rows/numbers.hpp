// Numbers, as people and programs write them in cells.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace crop::internal {

struct Number {
  double value;
  // Differs only for text like "1,234": `value` has its comma for thousands, and this for a point.
  double other_value;
};

// "12", "-0.5", "1e3", "1,5", "1,234.5" or "1.234,5".
std::optional<Number> number_in(std::string_view text);

// '.' or ',' if that is the only way to read the mark in `text`, as in "2,5" or "1,234.5"; else 0.
char decimal_mark_in(std::string_view text);
// In a column whose decimal mark is known, or 0, which may leave the two values apart.
std::optional<Number> number_in(std::string_view text, char decimal_mark);

// Appends bytes that compare with memcmp as the number `text` does, to its last digit, whatever is
// appended after them. The first is below kAfterNumbers.
void append_number_key(std::string_view text, std::string& key);
inline constexpr char kAfterNumbers = 4;

// The shortest spelling, so that a typed cell of 1042.0 is the item 1042.
std::string spelled(double value);

}  // namespace crop::internal
