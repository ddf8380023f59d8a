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

// Under --within, a row is three words: its item alone, at its time; and with these flags, the two
// ends of the span of time in which it meets others. Spans end in the order in which they start.
inline constexpr Place kStarts = kNotLast;  // with kAgain, unless it is its item's first
inline constexpr Place kEnds = kAgain;

// Calls visit(first word, end) for each such span, without its two ends.
template <class Visit>
void for_each_span_of_time(const Place* begin, const Place* end, const Visit& visit) {
  const Place* last = begin;
  for (const Place* start = begin; start < end; ++start) {
    if ((*start & kStarts) == 0) continue;
    while ((*++last & ~kItemOfPlace) != kEnds) {
    }
    visit(start + 1, last);
  }
}

// How many of its first places are repeated from its last piece.
inline std::size_t places_again(std::span<const Place> basket) {
  std::size_t count = 0;
  while (count < basket.size() && basket[count] >= kAgain) ++count;
  return count;
}

}  // namespace crop::internal
