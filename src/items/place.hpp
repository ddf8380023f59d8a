// A word of a basket that keeps its order: an id, or a label, and two flags.
#pragma once

#include <cstdint>
#include <span>

namespace crop::internal {

using Place = std::uint32_t;

// Under a window, the place is repeated from the basket's last piece, and meets only those that are
// not. Without one, its item has had an earlier place.
inline constexpr Place kAgain = 1U << 31;
// Without a window: its item has a later place. Those between its first and last are left out.
inline constexpr Place kNotLast = 1U << 30;
inline constexpr Place kItemOfPlace = kNotLast - 1;
// The item of a place that only keeps the others apart.
inline constexpr Place kGap = kItemOfPlace;

// How many of its first places are repeated from its last piece.
inline std::size_t places_again(std::span<const Place> basket) {
  std::size_t count = 0;
  while (count < basket.size() && basket[count] >= kAgain) ++count;
  return count;
}

}  // namespace crop::internal
