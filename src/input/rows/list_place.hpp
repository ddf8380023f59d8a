// Where a value stands in the lists around it. Columns such as events[].type and events[].skus
// have different numbers of values, and this tells which belong together.
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>

namespace crop::internal {

class ListPlace {
 public:
  static constexpr std::size_t kMostDepth = 3;  // the elements of deeper lists share a place

  std::size_t depth() const { return std::ranges::find(numbers_, 0U) - numbers_.begin(); }

  // Of an element of the list that stands here.
  ListPlace inside(std::size_t index) const {
    ListPlace inner = *this;
    if (depth() < kMostDepth) inner.numbers_[depth()] = static_cast<std::uint32_t>(index + 1);
    return inner;
  }
  // Of the element that holds this value, in the list at that depth.
  ListPlace outer(std::size_t depth) const {
    ListPlace holder;
    std::copy_n(numbers_.begin(), std::min(depth, kMostDepth), holder.numbers_.begin());
    return holder;
  }

  auto operator<=>(const ListPlace&) const = default;

 private:
  std::array<std::uint32_t, kMostDepth> numbers_{};  // from 1, the outermost first
};

}  // namespace crop::internal
