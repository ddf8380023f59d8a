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

// Fills a table by id, from `first_id`, with the labels; the other ids get all ones.
template <class Cell>
void write_labels(std::span<const Survivor> labelled, ItemId first_id, std::span<Cell> table) {
  std::ranges::fill(table, static_cast<Cell>(kNoLabel));
  for (std::size_t label = 0; label < labelled.size(); ++label) {
    table[labelled[label].id - first_id] = static_cast<Cell>(label);
  }
}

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

  Sieve(ThreadPool& pool, std::size_t id_limit) : pool_(&pool), labels_(id_limit * sizeof(Label)) {}

  // `labelled` is as sort_into_labels() leaves it.
  void write_round(const Batch& batch, std::span<const Survivor> labelled, const Options& options,
                   MessageWriter& message);

 private:
  void write_lanes(const Batch& batch, std::span<const Survivor> labelled, const Options& options,
                   MessageWriter& message);
  void count_lanes(const Batch& batch, std::span<const Survivor> labelled, bool narrow);

  ThreadPool* pool_;
  // By id. It is read at random for every item, so it is no wider than the round's labels.
  Region labels_;
  // For each lane and label: its count, and then where its next occurrence goes.
  std::vector<std::vector<std::uint32_t>> cursors_;
};

}  // namespace crop::internal
