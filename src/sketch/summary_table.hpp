// An array of small Space-Saving summaries, the storage of both the default and the classic engine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include "base/bounds.hpp"
#include "base/region.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

// A view of one summary: its floor, then its keys, upper bounds and lower bounds, each side by side
// so that one vector compare searches them. An empty slot is all zero.
class Bucket {
 public:
  Bucket(std::byte* start, std::size_t slots) : start_(start), slots_(slots) {}

  static constexpr std::size_t bytes(std::size_t slots) {
    return round_up(sizeof(double) * (1 + 3 * slots), kCacheLine);
  }

  std::size_t slots() const { return slots_; }
  // Bounds the count, or magnitude, of every pair of this bucket that it does not hold.
  double& floor() const { return *reinterpret_cast<double*>(start_); }
  PairKey* keys() const { return reinterpret_cast<PairKey*>(start_) + 1; }
  double* uppers() const { return reinterpret_cast<double*>(keys() + slots_); }
  double* lowers() const { return uppers() + slots_; }

  Bounds bounds(std::size_t slot) const { return {lowers()[slot], uppers()[slot]}; }
  // What pairs compete on.
  double weight(std::size_t slot) const { return bounds(slot).largest(); }

  void set(std::size_t slot, PairKey key, Bounds bounds) const {
    keys()[slot] = key;
    lowers()[slot] = bounds.lower;
    uppers()[slot] = bounds.upper;
  }
  void evict(std::size_t slot) const {
    floor() = std::max(floor(), weight(slot));
    set(slot, 0, {});
  }

  // slots() if the key is not held.
  std::size_t find(PairKey key) const {
    return static_cast<std::size_t>(std::find(keys(), keys() + slots_, key) - keys());
  }
  // The first of the lightest slots.
  std::size_t lightest() const {
    std::size_t best = 0;
    double least = weight(0);
    for (std::size_t slot = 1; slot < slots_; ++slot) {
      const double other = weight(slot);
      best = other < least ? slot : best;
      least = std::min(least, other);
    }
    return best;
  }

  // GCC finds no effect in a function that only prefetches, and drops a call that is not inlined.
  [[gnu::always_inline]] void prefetch() const {
    for (std::size_t at = 0; at < bytes(slots_); at += kCacheLine) {
      __builtin_prefetch(start_ + at, 1);
    }
  }

 private:
  std::byte* start_;
  std::size_t slots_;
};

class SummaryTable {
 public:
  SummaryTable() = default;
  // Starts with `size` buckets, and may be resized up to `capacity`.
  SummaryTable(std::size_t size, std::size_t capacity, std::size_t slots)
      : region_(capacity * Bucket::bytes(slots)), size_(size), slots_(slots) {}

  std::byte* data() const { return region_.data(); }
  std::size_t size() const { return size_; }
  std::size_t slots() const { return slots_; }
  void resize(std::size_t size) { size_ = size; }
  Bucket operator[](std::size_t index) const {
    return {region_.data() + index * Bucket::bytes(slots_), slots_};
  }

  // The same where the number of slots is known, which unrolls the loops over them.
  template <std::size_t kSlots>
  Bucket at(std::size_t index) const {
    return {region_.data() + index * Bucket::bytes(kSlots), kSlots};
  }

  // Calls visit(bucket, slot) for each pair held in buckets `first` to `last`, half-open.
  template <class Visit>
  void for_each_held(std::size_t first, std::size_t last, Visit visit) const {
    for (std::size_t index = first; index < last; ++index) {
      const Bucket bucket = (*this)[index];
      for (std::size_t slot = 0; slot < slots_; ++slot) {
        if (bucket.keys()[slot] != 0) visit(bucket, slot);
      }
    }
  }
  template <class Visit>
  void for_each_held(Visit visit) const {
    for_each_held(0, size_, visit);
  }

  // Evicts the lighter half of the pairs that have an id below `id_limit`, and at least one of
  // them. Returns how many went.
  std::size_t shed(ItemId id_limit);

 private:
  Region region_;
  std::size_t size_ = 0;
  std::size_t slots_ = 0;
};

}  // namespace crop::internal
