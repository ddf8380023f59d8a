// Divides the rows into blocks that fit the memory. A light row needs only its baskets, and a heavy
// one only its counters, as its baskets can pass by in pieces.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/rows/labels.hpp"

namespace crop::internal {

// The size of the baskets, with all their items.
struct InputSize {
  std::uint64_t baskets = 0;
  std::uint64_t words = 0;
  std::uint64_t pairs = 0;
  std::size_t largest_segment = 0;  // in words
};

struct PlannedBlock {
  std::span<const Label> rows;
  Label width = 0;
  bool in_pieces = false;
  std::size_t cells = 0;         // the most that the board takes at once
  std::size_t board_bytes = 0;   // for those
  std::size_t worker_bytes = 0;  // of all workers together
};

class BlockPlanner {
 public:
  BlockPlanner(const Labels& labels, const RowRules& rules, const InputSize& size);

  // What all rows would take as one block.
  double bytes_for_all() const;
  // The first of `rows` that fit, and at least one. Their baskets are in a store of `stored` cells.
  PlannedBlock next(std::span<const Label> rows, double stored, std::size_t memory) const;
  // The first of `rows` whose baskets take about so many cells.
  std::span<const Label> rows_within(std::span<const Label> rows, double cells) const;

  // How many cells a visit brings is a guess, until blocks have been made.
  void learn(std::span<const Label> rows, std::size_t cells);
  void learn_of_overflow() { cells_per_visit_ *= 2; }

  double visits_of(std::span<const Label> rows) const;
  Label width_for(std::span<const Label> rows) const;

  // Where each worker's interval of row hashes ends, so that all have about the same work.
  std::vector<std::uint64_t> divide(std::span<const Label> rows, Label dense,
                                    std::size_t workers) const;

 private:
  PlannedBlock light_block(std::span<const Label> rows, double stored, double memory) const;
  PlannedBlock heavy_block(std::span<const Label> rows, double memory) const;

  const Labels& labels_;
  const RowRules& rules_;
  std::size_t least_cells_;  // any frame fits in these
  double cell_bytes_;
  double visit_bytes_;
  double baskets_;
  double all_items_;
  double all_cells_;
  double cells_per_visit_;
};

}  // namespace crop::internal
