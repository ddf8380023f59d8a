// The heaviest items of plain baskets, whose pairs are quicker to count without visiting baskets.
#pragma once

#include "corpus/labelling.hpp"

namespace crop::internal {

// Of a table that has the row of each label after the last: where that of `row` begins.
constexpr std::size_t pairs_before(std::size_t row) { return row * (row - 1) / 2; }

struct Dense {
  static constexpr std::size_t kMostItems = 8192;
  static constexpr std::size_t kWordsInLine = kCacheLine / sizeof(std::uint64_t);
  static constexpr std::size_t kSlabsAtOnce = 4;

  Label items = 0;  // the first labels
  // A bit matrix, in a multiple of kSlabsAtOnce slabs. A slab has a word for each item, with a bit
  // for each of 64 baskets.
  std::span<const std::uint64_t> slabs;
  // Or all items are dense, and some threads have each counted their baskets' pairs in a table.
  std::span<const std::uint32_t> pair_tables;

  std::size_t slab_words() const { return round_up(items, kWordsInLine); }
  auto arrays() { return std::tie(slabs, pair_tables); }
};

// Takes as many items as pays, which may be none. They take no more room than their baskets would
// have, but for a small constant.
Dense count_dense(const Corpus& corpus, const Labelling& labelling, Arena& arena,
                  const Threads& threads);

// In 16 bits, as twice as many of those stay in cache.
struct NarrowLabels {
  std::span<const std::uint16_t> labels;
  ItemId first_id;
  Label label_count;
};

// Counts the pairs of the frames in a table, which it first clears.
void fill_pair_table(std::span<const Frame> frames, const NarrowLabels& by_id,
                     std::span<std::uint32_t> table);

}  // namespace crop::internal
