// Numbers the items that survive the sieve, and chooses which of them count as dense.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "items/dictionary.hpp"
#include "round/batch.hpp"
#include "round/round.hpp"

namespace crop::internal {

struct Survivor {
  ItemId id;
  Position hash;
  std::uint32_t count;  // baskets of the round that hold it
  bool second_class;
};

inline constexpr std::size_t kMostDense = 8192;

// The first items, whose pairs are counted without baskets.
struct Dense {
  std::size_t items = 0;
  bool in_tables = false;  // of pairs, which takes all items; and else in a bit matrix
};

// For Meeting::kAll: what is cheapest for items whose counts fall. It takes no more room than their
// baskets would have, but for a small constant. `visitors` is how many workers will go through each
// row's baskets.
Dense count_dense(std::span<const double> counts, const Batch& batch, std::size_t lanes,
                  std::size_t visitors);

// Puts those in the first class, and the other survivors in the second.
Dense choose_dense(std::span<Survivor> survivors, const Batch& batch, std::size_t lanes,
                   std::size_t visitors);

// Sorts by class and hash, so that an index is a label. Equal hashes go by name, as ids differ
// from run to run.
void sort_into_labels(std::vector<Survivor>& survivors, const Dictionary& dictionary);

}  // namespace crop::internal
