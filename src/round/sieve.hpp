// Turns a batch into a round: drops the items that did not survive and relabels the rest, on all
// threads, straight onto the board.
#pragma once

#include <span>
#include <vector>

#include "base/thread_pool.hpp"
#include "round/batch.hpp"
#include "round/labelling.hpp"
#include "round/round.hpp"

namespace crop::internal {

class Sieve {
 public:
  struct Options {
    Pairing pairing = Pairing::kAll;
    bool indexed = true;
    bool integer_weights = false;
    // Keeps each row's baskets in stream order, at the cost of one more sweep. Without it the
    // order in which pairs are summed and handed on depends on how the threads were scheduled.
    bool in_order = false;
  };

  Sieve(ThreadPool& pool, std::size_t id_limit) : pool_(&pool), labels_(id_limit) {}

  // `labelled` is as sort_into_labels() leaves it.
  void write_round(const Batch& batch, std::span<const Survivor> labelled, const Options& options,
                   MessageWriter& message);

  // The labels of the last round by id, from its batch's first id; kNoLabel where there is none.
  std::span<const Label> labels() const { return used_labels_; }

 private:
  void write_lanes(const Batch& batch, std::span<const Survivor> labelled, const Options& options,
                   MessageWriter& message);
  void count_lanes(const Batch& batch, std::span<const Survivor> labelled);

  ThreadPool* pool_;
  LazyArray<Label> labels_;  // from the batch's first id
  std::span<const Label> used_labels_;
  // For each lane and label: its count, and then where its next occurrence goes.
  std::vector<std::vector<std::uint32_t>> cursors_;
};

}  // namespace crop::internal
