// Whole counts of the pairs of a slice of the ring. It never evicts: its owner shrinks the slice.
#pragma once

#include <algorithm>
#include <utility>

#include "base/bounds.hpp"
#include "base/region.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

// Open addressing with linear probing.
class ExactTable {
 public:
  ExactTable() = default;
  explicit ExactTable(std::size_t memory)
      : entries_(std::max<std::size_t>(memory / sizeof(Entry), 64)) {}

  static std::size_t capacity_in(std::size_t memory) { return memory / sizeof(Entry) * 3 / 4; }
  double fullness() const { return static_cast<double>(size_) / static_cast<double>(capacity()); }
  bool full() const { return size_ >= capacity(); }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  [[gnu::always_inline]] void prefetch(PairKey key) const {
    __builtin_prefetch(&entries_[home_of(key)], 1);
  }

  // Requires that the table is not full.
  void add(PairKey key, double value, double error) {
    Entry& entry = entry_for(key);
    size_ += static_cast<std::size_t>(entry.key == 0);
    const Bounds sum = Bounds{entry.value, entry.value} + Bounds{value, value};
    entry = {key, entry.value + value, add_up(add_up(entry.error, error), sum.upper - sum.lower)};
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const Entry& entry : entries_.first(entries_.size())) {
      if (entry.key != 0) visit(entry.key, Bounds::around(entry.value, entry.error), entry.value);
    }
  }

  // Placing the survivors again, in order from an empty entry, closes the gaps in their probes.
  template <class Keep>
  void keep_if(const Keep& keep) {
    std::size_t at = 0;
    while (entries_[at].key != 0) ++at;
    for (std::size_t left = entries_.size(); left > 0; --left, at = next(at)) {
      if (entries_[at].key == 0) continue;
      const Entry entry = std::exchange(entries_[at], {});
      if (keep(entry.key)) {
        entry_for(entry.key) = entry;
      } else {
        --size_;
      }
    }
  }

 private:
  struct Entry {
    PairKey key;
    double value;
    double error;
  };

  std::size_t capacity() const { return capacity_in(entries_.size() * sizeof(Entry)); }
  std::size_t home_of(PairKey key) const { return (mix(key) >> 32) * entries_.size() >> 32; }
  std::size_t next(std::size_t at) const { return at + 1 == entries_.size() ? 0 : at + 1; }
  Entry& entry_for(PairKey key) const {
    std::size_t at = home_of(key);
    while (entries_[at].key != key && entries_[at].key != 0) at = next(at);
    return entries_[at];
  }

  LazyArray<Entry> entries_;
  std::size_t size_ = 0;
};

}  // namespace crop::internal
