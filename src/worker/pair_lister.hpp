// Lists the pairs of a basket that fall in one worker's buckets, for the classic engine.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "corpus/labelling.hpp"

namespace crop::internal {

// A pair is its bucket and the places of its two items.
struct PairList {
  static constexpr std::size_t kBatch = 1024;

  // Makes room for a batch and the pairs of one more item. The list must be empty.
  void fit(std::size_t longest_basket) {
    for (auto* array : {&buckets, &rows, &columns}) {
      array->discard_and_fit(kBatch + longest_basket + kCacheLine);
    }
  }

  LazyArray<std::uint32_t> buckets;
  LazyArray<std::uint32_t> rows;
  LazyArray<std::uint32_t> columns;
  std::size_t size = 0;
};

struct ListTask {
  // The basket's items, by class and then by hash. A cache line past them can be read.
  std::span<const Position> hashes;
  std::uint32_t second_class;
  Meeting meeting;
  std::uint32_t first_place;  // of its items
  Interval interval;
  std::uint32_t modulus;
  std::uint32_t first_bucket;  // what the start of the interval is listed as
};

// Appends the pairs by row and then by column. `flush` must empty the list, and is called whenever
// that holds a batch. If it returns false, the other pairs are left out, and so does this.
bool list_pairs(const ListTask& task, PairList& list, const std::function<bool()>& flush);

}  // namespace crop::internal
