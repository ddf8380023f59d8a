// The sieve's kernel: one thread's share of a batch, written into its place in the round.
#pragma once

#include "round/batch.hpp"
#include "round/round.hpp"

namespace crop::internal {

struct LaneStart {
  std::size_t cell = 0;
  std::size_t bitset_word = 0;
};

struct LaneTask {
  const Batch* batch;
  std::size_t lane;
  const std::byte* labels;  // from the batch's first id, as wide as the round's; all ones for none
  bool sorted;
  LaneStart start;
  std::size_t end_bitset_word;
  std::uint32_t* cursors;  // by label: where the lane's next occurrence goes

  template <class Cell>
  const Cell* labels_as() const {
    return reinterpret_cast<const Cell*>(labels);
  }
};

void sieve_lane(const LaneTask& task, const RoundDraft& round);
// The same for a round that has tables of pairs.
void count_lane_pairs(const LaneTask& task, const RoundDraft& round);

}  // namespace crop::internal
