// std::sort and std::nth_element for distinct elements that are cheap to compare and to move.
// They partition without a branch, where the standard ones mispredict every other comparison.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <span>

namespace crop::internal {

// Short ranges are left to the standard algorithms, and so are those whose pivots keep failing.
inline constexpr std::size_t kShortRange = 8;

// Returns where the pivot has come to lie.
template <class T, class Less>
std::size_t partition_at_pivot(std::span<T> range, Less less) {
  T& low = range[range.size() / 4];
  T& median = range[range.size() / 2];
  T& high = range[range.size() / 4 * 3];
  if (less(high, low)) std::swap(low, high);
  std::swap(less(median, low) ? low : less(high, median) ? high : median, range.back());
  const T pivot = range.back();
  std::size_t smaller = 0;
  for (T& element : range.first(range.size() - 1)) {
    const bool is_smaller = less(element, pivot);
    std::swap(element, range[smaller]);
    smaller += static_cast<std::size_t>(is_smaller);
  }
  std::swap(range[smaller], range.back());
  return smaller;
}

template <class T, class Less>
void quick_sort(std::span<T> range, Less less, std::size_t tries) {
  for (; range.size() > kShortRange && tries > 0; --tries) {
    const std::size_t pivot = partition_at_pivot(range, less);
    quick_sort(range.first(pivot), less, tries - 1);
    range = range.subspan(pivot + 1);
  }
  std::sort(range.begin(), range.end(), less);
}

template <class T, class Less>
void quick_sort(std::span<T> range, Less less) {
  quick_sort(range, less, 2 * std::bit_width(range.size()));
}

// Puts in place the element that sorting would put at `place`.
template <class T, class Less>
void quick_select(std::span<T> range, std::size_t place, Less less) {
  const T* const wanted = &range[place];
  for (auto tries = std::bit_width(range.size()); range.size() > kShortRange && tries > 0;
       --tries) {
    const std::size_t pivot = partition_at_pivot(range, less);
    range = wanted <= &range[pivot] ? range.first(pivot + 1) : range.subspan(pivot + 1);
  }
  std::nth_element(range.begin(), range.begin() + (wanted - range.data()), range.end(), less);
}

}  // namespace crop::internal
