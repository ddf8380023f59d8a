#include "sketch/summary_kernels.hpp"

#include <bit>

#include "base/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sketch/summary_kernels.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kPrefetchDistance = 16;

// Bit i is set where values[i] == wanted, for up to 64 values. Reads up to a vector beyond them.
template <class T>
HWY_INLINE std::uint64_t matches(const T* values, std::size_t count, T wanted) {
  const hn::CappedTag<T, 8> tag;
  std::uint64_t found = 0;
  for (std::size_t at = 0; at < count; at += hn::Lanes(tag)) {
    std::uint8_t bits[8];  // NOLINT(modernize-avoid-c-arrays)
    hn::StoreMaskBits(tag, hn::Eq(hn::LoadU(tag, values + at), hn::Set(tag, wanted)), bits);
    found |= std::uint64_t{bits[0]} << at;
  }
  return found & (~std::uint64_t{0} >> (64 - count));
}

HWY_INLINE double least_of(const double* values, std::size_t count) {
  const hn::CappedTag<double, 4> tag;
  const std::size_t lanes = hn::Lanes(tag);
  if (count < lanes) return *std::min_element(values, values + count);
  auto least = hn::LoadU(tag, values + count - lanes);
  for (std::size_t at = 0; at + lanes < count; at += lanes) {
    least = hn::Min(least, hn::LoadU(tag, values + at));
  }
  return hn::GetLane(hn::MinOfLanes(tag, least));
}

template <class Work>
HWY_INLINE void with_prefetch(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                              const Work& work) {
  const std::size_t count = buckets.size();
  for (std::size_t i = 0; i < std::min(kPrefetchDistance, count); ++i) table[buckets[i]].prefetch();
  for (std::size_t i = 0; i < count; ++i) {
    if (i + kPrefetchDistance < count) table[buckets[i + kPrefetchDistance]].prefetch();
    work(i, table[buckets[i]]);
  }
}

void find_slots(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                const PairKey* keys, std::uint8_t* slots) {
  with_prefetch(table, buckets, [&](std::size_t i, const Bucket& bucket) HWY_ATTR {
    const std::uint64_t found = matches(bucket.keys(), bucket.slots(), keys[i]);
    slots[i] = static_cast<std::uint8_t>(
        std::min<std::size_t>(static_cast<std::size_t>(std::countr_zero(found)), bucket.slots()));
  });
}

// Hits and evictions come at random, so they are one sequence of masks and no branch.
void count_occurrences(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                       const PairKey* keys) {
  with_prefetch(table, buckets, [&](std::size_t i, const Bucket& bucket) HWY_ATTR {
    const std::size_t slots = bucket.slots();
    const std::uint64_t held = matches(bucket.keys(), slots, keys[i]);
    const double least = slots == 2 ? std::min(bucket.uppers()[0], bucket.uppers()[1])
                                    : least_of(bucket.uppers(), slots);
    const std::uint64_t miss = std::uint64_t{0} - static_cast<std::uint64_t>(held == 0);
    const auto only_if = [](std::uint64_t mask, double value) {
      return std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) & mask);
    };
    const auto slot = static_cast<std::size_t>(
        std::countr_zero(held | (miss & matches(bucket.uppers(), slots, least))));
    const double floor = std::max(bucket.floor(), only_if(miss, least));
    bucket.floor() = floor;
    bucket.set(slot, keys[i],
               {only_if(~miss, bucket.lowers()[slot]) + 1,
                only_if(~miss, bucket.uppers()[slot]) + only_if(miss, floor) + 1});
  });
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

void find_slots(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                const PairKey* keys, std::uint8_t* slots) {
  CROP_SIMD_DISPATCH(find_slots)(table, buckets, keys, slots);
}

void count_occurrences(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                       const PairKey* keys) {
  CROP_SIMD_DISPATCH(count_occurrences)(table, buckets, keys);
}

}  // namespace crop::internal
#endif
