// Items that readers make up. They start with bytes that no UTF-8 holds.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "items/item.hpp"

namespace crop::internal {

// Under --population all, it keeps a basket that has no item. It gets no further than the sink.
inline constexpr std::string_view kNoItem = "\xFF";

// Under --across, a name of the second column is another item than the same name of the first. Its
// mark puts it after all of those.
inline constexpr char kSecondMark = '\xFE';
inline constexpr char kNameFollows = '\xFD';

inline bool is_of_second_column(std::string_view item) { return item.starts_with(kSecondMark); }

// By their bytes, such items are in the order of their names: a number starts with its size.
inline std::string in_second_column(std::string_view name) {
  constexpr std::size_t kLongest = 200;
  std::string item(1, kSecondMark);
  if (is_number(name)) {
    const std::string_view digits = name.substr(std::min(name.find_first_not_of('0'), name.size()));
    item.append(1, static_cast<char>(1 + std::min(digits.size(), kLongest))).append(digits);
  }
  return item.append(1, kNameFollows).append(name);
}

inline std::string_view unmarked(std::string_view item) {
  return is_of_second_column(item) ? item.substr(item.find(kNameFollows) + 1) : item;
}

}  // namespace crop::internal
