#include "worker/row_share.hpp"

#include "rows/row_counter.hpp"

namespace crop::internal {

LeftOut RowShare::count(const CountRows& order, Outbox<std::uint64_t>& outbox) {
  // It looks up from the work every few milliseconds.
  constexpr std::uint64_t kPairsAtOnce = 1 << 22;
  constexpr std::size_t kRowsAtOnce = 256;
  const Labels& labels = order.labels;
  const std::span<const Label> rows = order.block.rows;
  const Range own{order.worker_starts[worker_], order.worker_starts[worker_ + 1]};
  const RowTask task{order.rules.keys.question, labels, order.block};
  const auto bytes_of = [&](std::size_t at) {
    return kept_bytes(labels, rows[at], task.columns_width());
  };
  const bool is_whole = order.is_first_piece && order.is_last_piece;
  if (order.is_first_piece) kept_ = Region();
  if (own.size() == 0) return {};
  if (order.is_first_piece && !is_whole) {
    std::size_t bytes = 0;
    for (std::size_t at = own.begin; at < own.end; ++at) bytes += bytes_of(at);
    kept_ = Region(bytes);
  }

  const std::unique_ptr<AnswerSelector> selector =
      make_selector(order.rules, labels, order.bar, outbox);
  RowCounter counter(task, *selector);
  const std::span<const std::uint32_t> visits_before = order.block.row_starts;
  std::byte* kept = kept_.data();
  std::uint64_t pairs_reported = 0;
  std::size_t at = own.begin;
  for (; at < own.end; ++at) {
    const bool is_due = counter.pairs() >= pairs_reported + kPairsAtOnce;
    if ((is_due || (at - own.begin) % kRowsAtOnce == 0) && is_time_up(doorbell_, Grace::kToCount))
      break;
    if (is_due) {
      pairs_reported = counter.pairs();
      outbox.report_progress((visits_before[at] - visits_before[own.begin]) /
                             (visits_before[own.end] - visits_before[own.begin] + 1.0));
    }
    if (is_whole) {
      counter.count(at);
    } else {
      counter.count_piece(at, std::exchange(kept, kept + bytes_of(at)), order.is_last_piece);
    }
  }
  if (order.is_last_piece) kept_ = Region();
  outbox.count_pairs(counter.pairs());
  LeftOut left_out = selector->finish();
  for (; at < own.end; ++at) left_out.add({.unseen = labels.reach(rows[at])});
  return left_out;
}

}  // namespace crop::internal
