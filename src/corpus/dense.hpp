// The heaviest items of plain baskets, whose pairs are quicker to count without visiting baskets.
#pragma once

#include "corpus/labelling.hpp"

namespace crop::internal {

// Of a table that has the row of each label after the last: where that of `row` begins.
constexpr std::size_t pairs_before(std::size_t row) { return row * (row - 1) / 2; }

struct Dense {
  Label items = 0;  // the first labels
  // A bit matrix: for each of them a bit for each basket, in a whole number of cache lines.
  std::size_t bitset_words = 0;
  std::span<const std::uint64_t> bitsets;
  // Or all items are dense, and some threads have each counted their baskets' pairs in a table.
  std::span<const std::uint32_t> pair_tables;

  auto arrays() { return std::tie(bitsets, pair_tables); }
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
