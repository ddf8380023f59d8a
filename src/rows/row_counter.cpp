#include "rows/row_counter.hpp"

#include <numeric>

namespace crop::internal {

RowKernel& RowCounter::kernel() {
  if (kernel_) return *kernel_;
  const PairKind kind = task_.labels.kind;
  const auto make = kind.weighted      ? make_sum_kernel
                    : kind.has_spans() ? make_span_kernel
                                       : make_count_kernel;
  return *(kernel_ = make(task_, selector_));
}

void RowCounter::count(std::size_t at) {
  const Label row = task_.block.rows[at];
  const Label dense = task_.block.dense.items;
  if (!selector_.begin_row(row)) return;
  if (row >= dense) {
    add_terms(kernel().count_and_offer(at), at);
  } else {
    terms_ += offer_dense_row(task_, row, selector_);
    // No pair is more frequent than its partner, and the first of the others is their heaviest.
    if (task_.columns_end(row) > dense && task_.labels.counts[dense] >= selector_.least(0)) {
      terms_ += kernel().count_and_offer(at);
    }
  }
  selector_.end_row();
}

void RowCounter::count_piece(std::size_t at, std::byte* kept, bool is_last) {
  const Label row = task_.block.rows[at];
  add_terms(kernel().count_piece(at, kept), at);
  if (!is_last || !selector_.begin_row(row)) return;
  kernel().offer_kept(row, kept);
  selector_.end_row();
}

// Unless baskets are cut short at the row, it meets itself in each.
void RowCounter::add_terms(std::uint64_t terms, std::size_t at) {
  const Labels& labels = task_.labels;
  const Block& block = task_.block;
  const bool meets_itself =
      !labels.kind.directed && (labels.columns == Columns::kAll || !block.is_sorted);
  terms_ += terms - (meets_itself ? std::min<std::uint64_t>(
                                        terms, block.row_starts[at + 1] - block.row_starts[at])
                                  : 0);
}

std::uint64_t RowCounter::pairs() const {
  // With all partners in each row, each pair is in two.
  const bool twice = task_.labels.columns == Columns::kAll && !task_.labels.kind.directed;
  return twice ? terms_ / 2 : terms_;
}

// An item has as many partners as its basket has other items, and some share of those is left.
double terms_per_visit(const Labels& labels, const CorpusSize& size) {
  const double left = std::accumulate(labels.counts.begin(), labels.counts.end(), 1.0);
  const double items =
      std::max(static_cast<double>(size.words) - static_cast<double>(size.baskets), left);
  const double share = labels.kind.window != 0 ? 1 : left / items;
  return 2 + 2 * static_cast<double>(size.pairs) / items * share;
}

RowCosts::RowCosts(const Labels& labels, const CorpusSize& size, Label dense)
    : labels_(labels), dense_(dense), baskets_(static_cast<double>(size.baskets)) {
  const double terms = terms_per_visit(labels, size);
  const double all = std::accumulate(labels.counts.begin(), labels.counts.end(), 0.0);
  const bool stops_at_row = labels.columns == Columns::kEarlier && !labels.kind.keeps_order();
  double before = 0;
  for (Label at = 0; at < labels.size(); at += kBandStep) {
    const auto counts = labels.counts.subspan(at, std::min(kBandStep, labels.size() - at));
    before = std::accumulate(counts.begin(), counts.end(), before);
    terms_per_visit_.push_back(stops_at_row ? terms * before / all : terms);
  }
}

double RowCosts::operator()(Label row) const {
  constexpr double kPerRow = 200;
  constexpr double kPerVisit = 12;
  constexpr double kBasketsPerTerm = 256;  // in the bit matrix
  if (row >= dense_)
    return kPerRow + labels_.counts[row] * (kPerVisit + terms_per_visit_[row / kBandStep]);
  return kPerRow +
         (labels_.columns == Columns::kEarlier ? row : dense_) * baskets_ / kBasketsPerTerm;
}

std::vector<Range> strips_of(const Block& block, const Labels& labels, const CorpusSize& size,
                             double cost) {
  const RowCosts cost_of(labels, size, block.dense.items);
  std::vector<Range> strips;
  double left = 0;
  for (std::uint32_t at = 0; at < block.rows.size(); ++at) {
    if (left <= 0) {
      strips.push_back({at, at});
      left = cost;
    }
    ++strips.back().end;
    left -= cost_of(block.rows[at]);
  }
  return strips;
}

}  // namespace crop::internal
