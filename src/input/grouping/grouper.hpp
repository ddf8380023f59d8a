// Joins the fragments of a partition into baskets, in a fixed amount of memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "base/region.hpp"
#include "input/grouping/block_store.hpp"
#include "input/grouping/fragments.hpp"

namespace crop::internal {

// One for each thread. It takes about twice `sort_bytes`, and a Dealer's blocks.
class Grouper {
 public:
  // A basket whose different items take more than `max_basket_bytes` is a LimitError.
  Grouper(BlockStore& store, std::size_t sort_bytes, std::size_t max_basket_bytes);

  // Uses up `partition`. Writes packed text, a basket a line, in order of hash and then of key:
  // the same baskets in the same order, however the fragments came.
  void group(const Partition& partition, ChainWriter& baskets);

 private:
  void split(const Partition& partition, ChainWriter& baskets);
  void sort(const Partition& partition, ChainWriter& baskets);
  void write_same_hash(std::span<std::uint64_t> entries, ChainWriter& baskets) const;
  void sift(const Partition& partition, ChainWriter& baskets);
  template <class Visit>
  void for_each_fragment(const Partition& partition, Visit visit);

  BlockStore& store_;
  std::size_t sort_bytes_;
  std::size_t max_basket_bytes_;
  LazyArray<char> fragments_;
  // A fragment's hash, then its offset.
  LazyArray<std::uint64_t> entries_;
  LazyArray<std::uint64_t> spare_entries_;
};

}  // namespace crop::internal
