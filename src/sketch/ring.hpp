// Where a pair belongs. Its position is the sum of its items' hashes on a ring of 2^32 places;
// shards, workers and buckets each own an interval of that ring.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <tuple>

#include "items/item.hpp"

namespace crop::internal {

using Position = std::uint32_t;
inline constexpr std::uint64_t kRingSize = std::uint64_t{1} << 32;

inline Position ring_hash(std::string_view item, std::uint64_t seed) {
  return static_cast<Position>(item_hash(item, seed) >> 32);
}

// The finaliser of SplitMix64: every bit of the result depends on every bit of `value`.
constexpr std::uint64_t mix(std::uint64_t value) {
  value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
  value = (value ^ value >> 27) * 0x94D049BB133111EB;
  return value ^ value >> 31;
}

// Half-open.
struct Interval {
  std::uint64_t begin = 0;
  std::uint64_t end = kRingSize;

  std::uint64_t length() const { return end - begin; }
  bool empty() const { return begin >= end; }
  bool contains(std::uint64_t position) const { return position - begin < length(); }

  // One of `count` equal parts, from 0.
  Interval part(std::uint64_t index, std::uint64_t count) const {
    return {begin + length() * index / count, begin + length() * (index + 1) / count};
  }
  // The index of the part that holds the position.
  std::uint64_t part_of(std::uint64_t position, std::uint64_t count) const {
    const std::uint64_t scaled = (position - begin + 1) * count - 1;
    return length() == kRingSize ? scaled >> 32 : scaled / length();
  }
  Interval overlap(Interval other) const {
    const std::uint64_t first = std::max(begin, other.begin);
    return {first, std::max(first, std::min(end, other.end))};
  }
};

// The part of the ring that one run owns.
struct Shard {
  std::uint32_t index = 0;
  std::uint32_t count = 1;

  bool whole() const { return count == 1; }
  Interval interval() const { return Interval{}.part(index, count); }
  bool operator==(const Shard&) const = default;
};

// Cuts an interval into cells of nearly equal length, without a division a look-up.
class Cells {
 public:
  Cells() = default;
  // At most `count` cells.
  Cells(Interval interval, std::uint64_t count)
      : interval_(interval),
        scale_((std::min({count, interval.length(), kRingSize - 1}) << 32) /
               std::max<std::uint64_t>(interval.length(), 1)) {}

  std::size_t count() const { return interval_.empty() ? 0 : of(interval_.end - 1) + 1; }
  std::size_t of(std::uint64_t position) const {
    return (position - interval_.begin) * scale_ >> 32;
  }
  // The positions of cells `first` to `last`, half-open.
  Interval span(std::uint64_t first, std::uint64_t last) const {
    return {start(first), start(last)};
  }

 private:
  std::uint64_t start(std::uint64_t cell) const {
    return std::min(interval_.end, interval_.begin + ((cell << 32) + scale_ - 1) / scale_);
  }

  Interval interval_;
  std::uint64_t scale_ = 1;
};

// Two item ids, the smaller first unless their order counts. Never 0.
using PairKey = std::uint64_t;

constexpr PairKey pair_key(ItemId a, ItemId b) {
  const ItemId lower = std::min(a, b);
  return PairKey{lower} << 32 | (a ^ b ^ lower);  // a minimum and a maximum would become a branch
}
constexpr PairKey pair_key(ItemId a, ItemId b, bool in_order) {
  return in_order ? PairKey{a} << 32 | b : pair_key(a, b);
}
constexpr ItemId first_item(PairKey key) { return static_cast<ItemId>(key >> 32); }
constexpr ItemId second_item(PairKey key) { return static_cast<ItemId>(key); }
constexpr ItemId lower_item(PairKey key) { return std::min(first_item(key), second_item(key)); }

// A value for each id of a range.
template <class T>
struct ById {
  ItemId first = 0;
  std::span<const T> values;

  const T& operator[](ItemId id) const { return values[id - first]; }
  T value_or(ItemId id, T other) const { return id - first < values.size() ? (*this)[id] : other; }
  auto arrays() { return std::tie(values); }
};

inline Position position_of(PairKey key, const ById<Position>& hashes) {
  return hashes[first_item(key)] + hashes[second_item(key)];
}

}  // namespace crop::internal
