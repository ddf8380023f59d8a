// Counts distinct hashes in fixed memory by keeping the smallest: the more there are, the closer to
// zero those lie. The result does not depend on the order in which they come.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>

#include "base/region.hpp"

namespace crop::internal {

struct DistinctCount {
  std::uint64_t value = 0;
  bool exact = true;
};

// For many threads at once.
class DistinctSample {
 public:
  // An estimate's standard error is under 1 / sqrt(kSize): 0.4%.
  static constexpr std::size_t kSize = 1 << 16;
  // Up to this many are counted one by one.
  static constexpr std::size_t kCapacity = kSize / 2 * 3;

  // A hash above this makes no difference. It only ever falls.
  std::uint64_t limit() const { return limit_.load(std::memory_order_relaxed); }
  void add(std::span<const std::uint64_t> hashes);
  DistinctCount count();

 private:
  static constexpr std::size_t kSlots = 2 * kSize;

  void insert(std::uint64_t hash);
  void keep_smallest();

  std::atomic<std::uint64_t> limit_ = UINT64_MAX;
  alignas(kCacheLine) std::mutex mutex_;    // apart from what every thread reads
  LazyArray<std::uint64_t> slots_{kSlots};  // open addressing; 0 is empty
  std::size_t held_ = 0;
};

}  // namespace crop::internal
