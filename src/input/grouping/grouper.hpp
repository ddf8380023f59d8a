// Joins the fragments of a partition into baskets, in a fixed amount of memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "base/region.hpp"
#include "input/grouping/basket_packer.hpp"
#include "input/grouping/block_store.hpp"
#include "input/grouping/fragments.hpp"

namespace crop::internal {

// One for each thread. It takes about twice `sort_bytes`, and a Dealer's blocks.
class Grouper {
 public:
  // A basket whose different items take more than `max_basket_bytes` is a LimitError.
  Grouper(BlockStore& store, const LongForm& form, std::size_t sort_bytes,
          std::size_t max_basket_bytes);

  // Uses up `partition`. Writes packed baskets in order of hash and then of key:
  // the same baskets in the same order, however the fragments came.
  void group(const Partition& partition, ChainWriter& baskets);
  const std::optional<Clash>& clash() const { return packer_.clash(); }

 private:
  struct RankedFragment {
    Instant start;  // of the rank, in which most comparisons end
    std::string_view rank;
    const char* bytes;
  };

  void split(const Partition& partition, ChainWriter& baskets);
  void sort(const Partition& partition, ChainWriter& baskets);
  void write_same_hash(std::span<std::uint64_t> entries, ChainWriter& baskets) const;
  void write_by_rank(std::span<const std::uint64_t> entries, ChainWriter& baskets);
  void sort_on_disk(const Partition& partition, ChainWriter& baskets);
  void sift(const Partition& partition, ChainWriter& baskets);
  template <class Visit>
  void for_each_fragment(const Partition& partition, Visit visit);

  BlockStore& store_;
  LongForm form_;
  std::size_t sort_bytes_;
  std::size_t max_basket_bytes_;
  LazyArray<char> fragments_;
  // A fragment's hash, then its offset.
  LazyArray<std::uint64_t> entries_;
  LazyArray<std::uint64_t> spare_entries_;
  BasketPacker packer_;
  std::vector<RankedFragment> ranked_;  // fragments of one hash
};

}  // namespace crop::internal
