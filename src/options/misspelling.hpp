// Tells a slip of the fingers from another word.
#pragma once

#include <algorithm>
#include <string_view>

namespace crop::internal {

// Whether they differ by at most one letter that is added, dropped, changed or swapped with the
// next.
inline bool is_within_one_slip(std::string_view typed, std::string_view meant) {
  const auto [typed_at, meant_at] = std::ranges::mismatch(typed, meant);
  typed = {typed_at, typed.end()};
  meant = {meant_at, meant.end()};
  while (!typed.empty() && !meant.empty() && typed.back() == meant.back()) {
    typed.remove_suffix(1);
    meant.remove_suffix(1);
  }
  return (typed.size() <= 1 && meant.size() <= 1) ||
         (typed.size() == 2 && meant.size() == 2 && typed[0] == meant[1] && typed[1] == meant[0]);
}

}  // namespace crop::internal
