// A word of a basket that keeps its order: an id, or a label, and two flags.
#pragma once

#include <cstdint>

namespace crop::internal {

using Place = std::uint32_t;

// Under a window, the place is repeated from the basket's last piece, and meets only those that are
// not. Without one, its item has had an earlier place.
inline constexpr Place kAgain = 1U << 31;
// Without a window: its item has a later place. Those between its first and last are left out.
inline constexpr Place kNotLast = 1U << 30;
inline constexpr Place kItemOfPlace = kNotLast - 1;

}  // namespace crop::internal
