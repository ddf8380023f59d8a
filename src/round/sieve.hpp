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
    Meeting meeting = Meeting::kAll;
    bool in_tables = false;  // see Dense
    bool indexed = true;
    bool sorted = true;  // if not, a basket only has its first class before its second
    PairKind kind{};
    bool integer_weights = false;
    // Keeps each row's baskets in stream order, at the cost of one more sweep. Without it the
    // threads' scheduling decides the order in which weights are summed and, without a cut, in
    // which pairs are handed on.
    bool in_order = false;
  };

  explicit Sieve(ThreadPool& pool) : pool_(&pool) {}

  // `labelled` has the first class before the second.
  void write_round(const Batch& batch, std::span<const Survivor> labelled, const Options& options,
                   MessageWriter& message);

 private:
  void write_lanes(const Batch& batch, std::span<const Survivor> labelled, const Options& options,
                   MessageWriter& message);
  void count_lanes(const Batch& batch, std::span<const Survivor> labelled, bool narrow);

  ThreadPool* pool_;
  // By id. It is read at random for every item, so it is no wider than the round's labels.
  LazyArray<std::byte> labels_;
  // For each lane and label: its count, and then where its next occurrence goes.
  std::vector<std::vector<std::uint32_t>> cursors_;
};

}  // namespace crop::internal
