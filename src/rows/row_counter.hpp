// Counts rows of a block with the kernel that suits it. Both ways count with this: the workers for
// whole rows, and the coordinator's threads for a round of summaries.
#pragma once

#include "rows/row_kernel.hpp"

namespace crop::internal {

// A row is given by its place in Block::rows.
class RowCounter {
 public:
  RowCounter(const RowTask& task, Selector& selector) : task_(task), selector_(selector) {}

  // Counts the row and offers it, if the selector wants it.
  void count(std::size_t at);
  // For a row whose baskets come in pieces; see RowKernel.
  void count_piece(std::size_t at, std::byte* kept, bool is_last);

  // The pair occurrences that it has added up.
  std::uint64_t pairs() const;

 private:
  RowKernel& kernel();
  void add_terms(std::uint64_t terms, std::size_t at);

  RowTask task_;
  Selector& selector_;
  std::unique_ptr<RowKernel> kernel_;  // made at first use: dense rows may need none
  std::uint64_t terms_ = 0;
};

// What the row may cost, roughly and in the time that one term takes.
class RowCosts {
 public:
  RowCosts(const Labels& labels, const CorpusSize& size, Label dense);

  double operator()(Label row) const;

 private:
  const Labels& labels_;
  Label dense_;
  double baskets_;
  std::vector<double> terms_per_visit_;  // for each kBandStep labels
};

// Cuts the places of a block's rows into strips of about this cost.
std::vector<Range> strips_of(const Block& block, const Labels& labels, const CorpusSize& size,
                             double cost);

// How many terms a visit of a row brings, if all labels are its partners.
double terms_per_visit(const Labels& labels, const CorpusSize& size);

}  // namespace crop::internal
