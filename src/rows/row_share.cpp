#include "rows/row_share.hpp"

#include <cassert>
#include <vector>

#include "rows/row_kernel.hpp"

namespace crop::internal {
namespace {

// Goes through one worker's rows of one block, or of one piece of it.
class BlockWalk {
 public:
  BlockWalk(const CountRows& order, Outbox<std::uint64_t>& outbox, const Doorbell* doorbell)
      : order_(order), outbox_(outbox), doorbell_(doorbell) {}

  Selector& selector() { return *selector_; }

  // Returns the rows that may have a partner outside the bit matrix, and so are still to be done.
  std::vector<Label> walk_dense(std::span<const Label> rows) {
    const Label dense = order_.round.shape.second_class;
    const bool has_others = order_.rules.columns == Columns::kAll && dense < order_.block.width;
    std::vector<Label> unfinished;
    for (std::size_t at = 0; at < rows.size(); ++at) {
      if (is_time_up(doorbell_, Grace::kToCount)) {
        leave_out(rows.subspan(at));
        break;
      }
      if (!selector_->begin_row(rows[at])) continue;
      const std::uint64_t terms = offer_dense_row(order_, rows[at], *selector_);
      // No pair is more frequent than its partner, and the first of the others is their heaviest.
      if (has_others && order_.totals[dense] >= selector_->least(0)) {
        unfinished.push_back(rows[at]);
        continue;
      }
      terms_ += terms;
      selector_->end_row();
    }
    return unfinished;
  }

  // `kept` has the rows' counters end to end, unless the block is whole.
  template <class Visit>
  void walk(std::span<const Label> rows, RowKernel<Visit>& kernel, std::byte* kept) {
    const RowIndex<Visit> index(order_, rows, doorbell_);
    if (!index.is_whole()) return leave_out(rows);
    for (std::size_t at = 0; at < rows.size(); ++at) {
      if (!may_go_on(index.visits_before(at), index.size())) return leave_out(rows.subspan(at));
      const Label row = rows[at];
      const std::span<const Visit> visits = index.of(at);
      if (order_.block.is_whole()) {
        if (!selector_->begin_row(row)) continue;
        const bool is_dense =
            order_.round.shape.has_dense() && row < order_.round.shape.second_class;
        if (is_dense) terms_ += offer_dense_row(order_, row, *selector_);
        add_terms(kernel.count_and_offer(row, visits), is_dense ? 0 : visits.size());
        selector_->end_row();
        continue;
      }
      add_terms(kernel.count_piece(row, visits, kept), visits.size());
      if (order_.block.is_last_piece && selector_->begin_row(row)) {
        kernel.offer_kept(row, kept);
        selector_->end_row();
      }
      kept += kept_bytes(order_.rules, order_.reach(row), order_.columns_width());
    }
  }

  RowsCounted finish() {
    // With all partners in each row, each pair is in two.
    const bool twice = order_.rules.columns == Columns::kAll && !order_.round.shape.kind.directed;
    outbox_.count_pairs(twice ? terms_ / 2 : terms_);
    return {selector_->finish(), unseen_};
  }

 private:
  // Unless baskets are cut short at the row, it meets itself in each.
  void add_terms(std::uint64_t terms, std::size_t visits) {
    const Columns columns = order_.rules.columns;
    const bool meets_itself =
        !order_.round.shape.kind.directed && (columns == Columns::kAll || !order_.block.sorted);
    terms_ += terms - (meets_itself ? visits : 0);
  }

  // Looks up from the work every few milliseconds.
  bool may_go_on(std::size_t visits_done, std::size_t visits) {
    constexpr std::uint64_t kTermsAtOnce = 1 << 23;
    constexpr std::size_t kRowsAtOnce = 256;
    if (terms_ >= terms_reported_ + kTermsAtOnce) {
      terms_reported_ = terms_;
      outbox_.report_progress(static_cast<double>(visits_done) / static_cast<double>(visits));
    } else if (rows_begun_++ % kRowsAtOnce != 0) {
      return true;
    }
    return !is_time_up(doorbell_, Grace::kToCount);
  }

  void leave_out(std::span<const Label> rows) {
    for (const Label row : rows) unseen_ = std::max(unseen_, order_.reach(row));
  }

  const CountRows& order_;
  Outbox<std::uint64_t>& outbox_;
  const Doorbell* doorbell_;
  std::unique_ptr<Selector> selector_ = make_selector(order_, outbox_);
  std::uint64_t terms_ = 0;
  std::uint64_t terms_reported_ = 0;
  std::size_t rows_begun_ = 0;
  double unseen_ = 0;
};

}  // namespace

RowsCounted RowShare::count(const CountRows& order, Outbox<std::uint64_t>& outbox) {
  const RoundShape& shape = order.round.shape;
  const Interval own{worker_ == 0 ? 0 : order.interval_ends[worker_ - 1],
                     order.interval_ends[worker_]};
  std::vector<Label> dense;
  std::vector<Label> sparse;
  for (const Label row : order.rows) {
    if (!own.contains(row_hash(order.ranks[row]))) continue;
    (shape.has_dense() && row < shape.second_class ? dense : sparse).push_back(row);
  }
  assert(dense.empty() || order.block.is_whole());
  if (order.block.is_first_piece && !order.block.is_last_piece) {
    std::size_t bytes = 0;
    for (const Label row : sparse) {
      bytes += kept_bytes(order.rules, order.reach(row), order.columns_width());
    }
    kept_ = Region();
    kept_ = Region(bytes);
  }

  BlockWalk walk(order, outbox, doorbell_);
  // The dense pairs go first: they are the heaviest, and may raise the selector's bar.
  const std::vector<Label> unfinished = walk.walk_dense(dense);
  sparse.insert(sparse.begin(), unfinished.begin(), unfinished.end());
  if (shape.kind.keeps_order() && !sparse.empty()) {
    walk.walk(sparse, *make_span_kernel(order, walk.selector()), kept_.data());
  } else if (shape.kind.carries_weights() && !sparse.empty()) {
    walk.walk(sparse, *make_sum_kernel(order, walk.selector()), kept_.data());
  } else if (!sparse.empty()) {
    walk.walk(sparse, *make_count_kernel(order, walk.selector()), kept_.data());
  }
  if (order.block.is_last_piece) kept_ = Region();
  return walk.finish();
}

}  // namespace crop::internal
