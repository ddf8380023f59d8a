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

constexpr std::size_t kPrefetchDistance = 32;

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

// The usual numbers of slots get loops of their own, with the bucket's layout known to the
// compiler.
template <std::size_t kUsualSlots, class Work>
HWY_INLINE void with_prefetch(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                              const Work& work) {
  const auto sweep = [&](std::size_t slots) HWY_ATTR __attribute__((always_inline)) {
    std::byte* const start = table.data();
    const auto bucket = [&](std::size_t i) {
      return Bucket(start + buckets[i] * Bucket::bytes(slots), slots);
    };
    const std::size_t count = buckets.size();
    for (std::size_t i = 0; i < std::min(kPrefetchDistance, count); ++i) bucket(i).prefetch();
    for (std::size_t i = 0; i < count; ++i) {
      bucket(std::min(i + kPrefetchDistance, count - 1)).prefetch();
      work(i, bucket(i));
    }
  };
  if (table.slots() == kUsualSlots) {
    sweep(kUsualSlots);
  } else {
    sweep(table.slots());
  }
}

void find_slots(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                const PairKey* keys, std::uint8_t* slots) {
  with_prefetch<5>(table, buckets, [&](std::size_t i, const Bucket& bucket) HWY_ATTR {
    const std::uint64_t found = matches(bucket.keys(), bucket.slots(), keys[i]);
    slots[i] = static_cast<std::uint8_t>(
        std::min<std::size_t>(static_cast<std::size_t>(std::countr_zero(found)), bucket.slots()));
  });
}

// Numbers that are not negative compare as their bits do, and integers choose without a branch.
HWY_INLINE std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }

// Hits and evictions come at random, so they are one sequence of masks and no branch.
void count_occurrences(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                       const PairKey* keys) {
  with_prefetch<2>(
      table,
      buckets, [&](std::size_t i, const Bucket& bucket) HWY_ATTR __attribute__((always_inline)) {
        const std::size_t slots = bucket.slots();
        const PairKey key = keys[i];
        const double* uppers = bucket.uppers();
        std::size_t slot = 0;
        if (slots == 2) {  // too few to repay a vector
          slot = static_cast<std::size_t>(bucket.keys()[1] == key) |
                 (static_cast<std::size_t>(bucket.keys()[0] != key) &
                  static_cast<std::size_t>(uppers[1] < uppers[0]));
        } else {
          const std::uint64_t held = matches(bucket.keys(), slots, key);
          const std::uint64_t lightest = matches(uppers, slots, least_of(uppers, slots));
          slot = static_cast<std::size_t>(
              std::countr_zero(held | (lightest & (0 - std::uint64_t{held == 0}))));
        }
        const std::uint64_t hit = 0 - std::uint64_t{bucket.keys()[slot] == key};
        const std::uint64_t upper = bits_of(uppers[slot]);
        const std::uint64_t floor = std::max(bits_of(bucket.floor()), upper & ~hit);
        bucket.floor() = std::bit_cast<double>(floor);
        bucket.set(slot, key,
                   {std::bit_cast<double>(bits_of(bucket.lowers()[slot]) & hit) + 1,
                    std::bit_cast<double>((upper & hit) | (floor & ~hit)) + 1});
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
