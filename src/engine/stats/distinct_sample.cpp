#include "engine/stats/distinct_sample.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace crop::internal {

void DistinctSample::add(std::span<const std::uint64_t> hashes) {
  const std::lock_guard lock(mutex_);
  for (const std::uint64_t hash : hashes) {
    if (hash > limit()) continue;
    insert(std::max<std::uint64_t>(hash, 1));
    if (held_ > kCapacity) keep_smallest();
  }
}

DistinctCount DistinctSample::count() {
  const std::lock_guard lock(mutex_);
  if (limit() == UINT64_MAX) return {held_, true};
  keep_smallest();
  const double share = std::ldexp(static_cast<double>(limit()), -64);
  const auto estimate = static_cast<std::uint64_t>(std::round((kSize - 1) / share));
  return {std::max<std::uint64_t>(estimate, kCapacity + 1), false};
}

// The low bits pick the slot, as the high ones are zero.
void DistinctSample::insert(std::uint64_t hash) {
  std::size_t at = hash % kSlots;
  while (slots_[at] != hash && slots_[at] != 0) at = (at + 1) % kSlots;
  held_ += static_cast<std::size_t>(slots_[at] == 0);
  slots_[at] = hash;
}

void DistinctSample::keep_smallest() {
  const std::span<std::uint64_t> slots = slots_.first(kSlots);
  const auto held_end = std::remove(slots.begin(), slots.end(), 0);
  std::nth_element(slots.begin(), slots.begin() + kSize - 1, held_end);
  const std::vector<std::uint64_t> smallest(slots.begin(), slots.begin() + kSize);
  limit_.store(smallest.back(), std::memory_order_relaxed);
  std::ranges::fill(slots, 0);
  held_ = 0;
  for (const std::uint64_t hash : smallest) insert(hash);
}

}  // namespace crop::internal
