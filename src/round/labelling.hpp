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

// For Pairing::kAll: puts the items for which a bit matrix is cheaper than runs in the first class.
// The matrix then takes no more room than the runs would have, but for a small constant.
// `visitors` is how many workers will go through each row's baskets.
void choose_dense(std::span<Survivor> survivors, const Batch& batch, std::size_t lanes,
                  std::size_t visitors);

// Sorts by class and hash, so that an index is a label. Equal hashes go by name, as ids differ
// from run to run.
void sort_into_labels(std::vector<Survivor>& survivors, const Dictionary& dictionary);

// For each label, a number that puts it in the order of reports.
void rank_names(std::span<const Survivor> labelled, const Dictionary& dictionary,
                std::span<std::uint32_t> ranks);

}  // namespace crop::internal
