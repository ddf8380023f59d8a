// Finds the few lowest of a list of keys with hardly a branch, where a heap would mispredict at
// every step. Highway includes this once for each target.
#if defined(CROP_ROWS_LOWEST_KEYS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CROP_ROWS_LOWEST_KEYS_INL
#undef CROP_ROWS_LOWEST_KEYS_INL
#else
#define CROP_ROWS_LOWEST_KEYS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Key = std::int32_t;
inline constexpr Key kNoKey = INT32_MAX;
// The most that can be asked for. Twice as many keys past the end of a list can be written.
inline constexpr std::size_t kKeyLanes = 16;

using KeyTag = hn::CappedTag<Key, kKeyLanes>;

// For each of kKeyLanes keys from `own`, how many of `keys` are lower.
HWY_INLINE void count_lower(const Key* own, const Key* keys, std::size_t size, Key* lower) {
  const KeyTag tag;
  for (std::size_t at = 0; at < kKeyLanes; at += hn::Lanes(tag)) {
    const auto lanes = hn::LoadU(tag, own + at);
    auto sums = hn::Zero(tag);
    for (std::size_t i = 0; i < size; i += kKeyLanes) {
#pragma GCC unroll 16
      for (std::size_t j = 0; j < kKeyLanes; ++j) {
        sums = hn::Sub(sums, hn::VecFromMask(tag, hn::Gt(lanes, hn::Set(tag, keys[i + j]))));
      }
    }
    hn::StoreU(sums, tag, lower + at);
  }
}

// A key that at least `places` of the list do not exceed, and mostly few more: among the lowest
// keys of kKeyLanes lanes, the one at that place. The list is padded with kNoKey.
HWY_INLINE Key bound_of_lowest(const Key* keys, std::size_t size, std::size_t places) {
  const KeyTag tag;
  std::array<Key, kKeyLanes> least;
  for (std::size_t at = 0; at < kKeyLanes; at += hn::Lanes(tag)) {
    auto lowest = hn::Set(tag, kNoKey);
    for (std::size_t i = 0; i < size; i += kKeyLanes) {
      lowest = hn::Min(lowest, hn::LoadU(tag, keys + i + at));
    }
    hn::StoreU(lowest, tag, &least[at]);
  }
  std::array<Key, kKeyLanes> lower;
  count_lower(least.data(), least.data(), kKeyLanes, lower.data());
  Key bound = INT32_MIN;
  for (std::size_t i = 0; i < kKeyLanes; ++i) {
    bound = std::max(bound, lower[i] < static_cast<Key>(places) ? least[i] : INT32_MIN);
  }
  return bound;
}

// Writes to `indices` those of the keys that are at most `bound`, and returns their number.
HWY_INLINE std::size_t find_up_to(const Key* keys, std::size_t size, Key bound,
                                  std::uint32_t* HWY_RESTRICT indices) {
  const KeyTag tag;
  constexpr std::size_t kBlock = 2 * kKeyLanes;
  const auto above = hn::Set(tag, bound + (bound == kNoKey ? 0 : 1));
  std::size_t count = 0;
  for (std::size_t block = 0; block < size; block += kBlock) {
    std::uint64_t found = 0;
    for (std::size_t at = 0; at < kBlock; at += hn::Lanes(tag)) {
      std::uint64_t bits = 0;
      hn::StoreMaskBits(tag, hn::Lt(hn::LoadU(tag, keys + block + at), above),
                        reinterpret_cast<std::uint8_t*>(&bits));
      found |= bits << at;
    }
    for (; found != 0; found &= found - 1) {
      indices[count++] = static_cast<std::uint32_t>(block + std::countr_zero(found));
    }
  }
  return count;
}

HWY_INLINE void pad_keys(Key* keys, std::size_t size) {
  const KeyTag tag;
  for (std::size_t at = 0; at < 2 * kKeyLanes; at += hn::Lanes(tag)) {
    hn::StoreU(hn::Set(tag, kNoKey), tag, keys + size + at);
  }
}

// Writes to `indices`, which has room for all, those of the `places` lowest keys in rising order,
// and returns their number. At worst it gives more, in no order. The keys must all differ.
HWY_INLINE std::size_t find_lowest(Key* keys, std::size_t size, std::size_t places,
                                   std::uint32_t* HWY_RESTRICT indices) {
  constexpr std::size_t kMostSorted = 2 * kKeyLanes;
  std::array<Key, 2 * kMostSorted> few;
  std::array<std::uint32_t, kMostSorted> found;
  const bool is_long = size > kMostSorted;
  pad_keys(keys, size);
  if (is_long) {
    size = find_up_to(keys, size, bound_of_lowest(keys, size, places), indices);
    if (size > kMostSorted) return size;
    std::copy_n(indices, kMostSorted, found.begin());
    pad_keys(few.data(), 0);
    for (std::size_t i = 0; i < size; ++i) few[i] = keys[found[i]];
    keys = few.data();
  }
  std::array<Key, kMostSorted> lower;
  count_lower(keys, keys, size, lower.data());
  if (size > kKeyLanes) count_lower(keys + kKeyLanes, keys, size, &lower[kKeyLanes]);
  for (std::uint32_t i = 0; i < size; ++i) indices[lower[i]] = is_long ? found[i] : i;
  return std::min(size, places);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
