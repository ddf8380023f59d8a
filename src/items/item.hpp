// What an item is: a piece of text, with an order and a hash that depend on nothing else.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace crop::internal {

// Stands for an item within one run; see Dictionary.
using ItemId = std::uint32_t;

inline constexpr std::size_t kMaxItemLength = 65535;  // bytes

// The same on every machine and in every release, as saved sketches depend on it.
std::uint64_t item_hash(std::string_view name, std::uint64_t seed);

// Digits alone, of any length.
bool is_number(std::string_view name);

// The order of reports: numbers by value and before names; names,
// and numbers of equal value, by their bytes.
bool item_less(std::string_view a, std::string_view b);

// Appends bytes that compare with memcmp as item_less does, whatever is appended after them.
void append_sort_key(std::string_view name, std::string& key);

// A coarse version of the order, below 2^63: a smaller prefix means an earlier item, and equal
// prefixes mean nothing. kVaguePrefix is set where another item may have the same prefix.
std::uint64_t order_prefix(std::string_view name);
inline constexpr std::uint64_t kVaguePrefix = 1;
// Names that are no numbers and have the same prefix agree in so many bytes.
inline constexpr std::size_t kPrefixBytes = 7;

// The value of up to 18 digits without a leading zero: the text that printing it gives back.
inline std::optional<std::uint64_t> canonical_number(std::string_view name) {
  if (name.empty() || name.size() > 18 || (name[0] == '0' && name.size() > 1)) return std::nullopt;
  std::uint64_t value = 0;
  for (const char byte : name) {
    if (byte < '0' || byte > '9') return std::nullopt;
    value = value * 10 + static_cast<std::uint64_t>(byte - '0');
  }
  return value;
}

// In a matrix product the items are the rows of A and the columns of B. Their 1-based indices
// become odd and even numbers, which keeps their order and gives each side its own hash function.
constexpr std::uint64_t row_item(std::uint64_t index) { return 2 * index - 1; }
constexpr std::uint64_t column_item(std::uint64_t index) { return 2 * index; }
constexpr std::uint64_t matrix_index(std::uint64_t item) { return (item + 1) / 2; }
inline std::uint64_t matrix_index(std::string_view name) {
  return matrix_index(canonical_number(name).value_or(0));
}
inline bool is_row_item(std::string_view name) { return (name.back() - '0') % 2 == 1; }

}  // namespace crop::internal
