// Divides the rows into blocks that fit the memory. A light row needs only its baskets, and a heavy
// one only its counters, as its baskets can pass by in pieces.
#pragma once

#include "corpus/block.hpp"

namespace crop::internal {

struct PlannedBlock {
  BlockShape shape;
  bool in_pieces = false;
};

class BlockPlanner {
 public:
  BlockPlanner(const Corpus& corpus, const Labels& labels);

  // The first of `rows` that fit, and at least one. Their baskets are among `stored` words.
  PlannedBlock next(Range rows, double stored, std::size_t memory) const;
  // The first of `rows` whose baskets take about so many cells.
  Range rows_within(Range rows, double cells) const;
  double visits_of(Range rows) const;

  // How many cells a visit brings is a guess, until blocks have been made.
  void learn(Range rows, std::size_t cells);
  void learn_of_overflow() { cells_per_visit_ *= 2; }

 private:
  PlannedBlock light_block(Range rows, double stored, double memory) const;
  PlannedBlock heavy_block(Range rows, double memory) const;

  const Labels& labels_;
  double cell_bytes_;
  double visit_bytes_;
  double all_cells_;
  double cells_per_visit_;
};

}  // namespace crop::internal
