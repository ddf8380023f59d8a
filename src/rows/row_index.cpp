#include "rows/row_index.hpp"

#include <cassert>
#include <type_traits>
#include <utility>

namespace crop::internal {
namespace {

// Each row's list ends in a cache line of its own, so visits queue here, and their lines are
// fetched well before they are written.
template <class Cell, class Visit>
class VisitQueue {
 public:
  static constexpr std::size_t kBatch = 1024;

  VisitQueue(std::size_t longest_basket, std::uint32_t* ends, Visit* visits)
      : rows(kBatch + longest_basket + kAhead),
        waiting(rows.size()),
        ends_(ends),
        visits_(visits) {}

  void flush(std::size_t size) const {
    const Cell* __restrict queued_rows = rows.data();
    const Visit* __restrict queued = waiting.data();
    std::uint32_t* __restrict ends = ends_;
    Visit* __restrict visits = visits_;
    for (std::size_t i = 0; i < size; ++i) {
      __builtin_prefetch(ends + queued_rows[i + kAhead], 1);
      fetch_ahead(visits + ends[queued_rows[i + kAhead / 2]]);
      visits[ends[queued_rows[i]]++] = queued[i];
    }
  }

  LazyArray<Cell> rows;
  LazyArray<Visit> waiting;

 private:
  static constexpr std::size_t kAhead = 96;

  std::uint32_t* ends_;
  Visit* visits_;
};

}  // namespace

template <class Visit>
RowIndex<Visit>::RowIndex(const CountRows& order, std::span<const Label> rows,
                          const Doorbell* doorbell)
    : rows_(rows), starts_(rows.size() + 1), ends_(order.block.width + 1) {
  if (rows.empty()) return;
  if constexpr (!std::is_same_v<Visit, Span>) {
    if (order.round.shape.narrow()) {
      is_whole_ = build<std::uint16_t>(order, doorbell);
      return;
    }
  }
  is_whole_ = build<std::uint32_t>(order, doorbell);
}

template <class Visit>
template <class Cell>
void RowIndex<Visit>::count_visits(const Round& round, Label width) {
  const Cell* __restrict cells = round.cells<Cell>();
  for (const Stretch stretch : round.stretches) {
    for (std::size_t at = stretch.begin; at < stretch.end; at += cells[at] + std::size_t{1}) {
      for (const Place cell : std::span(cells + at + 1, cells[at])) {
        ++ends_[std::min(cell & kItemOfPlace, width)];
      }
    }
  }
}

template <class Visit>
template <class Cell>
bool RowIndex<Visit>::build(const CountRows& order, const Doorbell* doorbell) {
  const Round& round = order.round;
  const Cell* __restrict cells = round.cells<Cell>();
  // Without a bound that is close, the visits have to be counted first.
  const bool counted = order.block.is_partial;
  const Label width = order.block.width;  // and this label stands for the gaps
  if (counted) count_visits<Cell>(round, width);
  const LazyArray<std::uint8_t> ownership(width + 1);
  for (std::size_t index = 0; index < rows_.size(); ++index) {
    const Label row = rows_[index];
    const auto room = counted ? ends_[row] : static_cast<std::uint32_t>(order.totals[row]);
    assert(starts_[index] + std::uint64_t{room} <= UINT32_MAX);
    ownership[row] = 1;
    ends_[row] = starts_[index];
    starts_[index + 1] = starts_[index] + room;
  }
  visits_ = LazyArray<Visit>(size() + kReadAhead);

  const VisitQueue<Cell, Visit> queue(width, ends_.data(), visits_.data());
  const std::uint8_t* __restrict is_own = ownership.data();
  Cell* __restrict queued_rows = queue.rows.data();
  Visit* __restrict queued = queue.waiting.data();
  std::size_t size = 0;
  // Whose a row is, is as good as random, so nothing branches on it.
  const auto add = [&](Label row, const Visit& visit) {
    queued_rows[size] = static_cast<Cell>(row);
    queued[size] = visit;
    size += is_own[row];
  };
  const RoundShape shape = round.shape;
  for (const Stretch stretch : round.stretches) {
    for (std::uint32_t at = stretch.begin; at < stretch.end; at += cells[at] + 1) {
      const std::uint32_t end = at + 1 + cells[at];
      if constexpr (std::is_same_v<Visit, Span>) {
        for_each_span(cells, at, shape.kind, [&](Label row, Span span) {
          // A sequence can be longer than the queue.
          if (size > queue.kBatch + width) queue.flush(std::exchange(size, 0));
          add(std::min(row, width), span);
        });
      } else if constexpr (std::is_same_v<Visit, WeightedVisit>) {
        std::uint32_t rows_end = end;
        std::uint32_t columns = at + 1;
        if (shape.meeting == Meeting::kAcross) {
          const auto is_row = [&](Cell label) { return label >= shape.second_class; };
          columns = rows_end = static_cast<std::uint32_t>(
              std::partition_point(cells + at + 1, cells + end, is_row) - cells);
        }
        for (std::size_t cell = at + 1; cell < rows_end; ++cell) {
          add(cells[cell], {columns, end, shape.factor(round.weights.data(), at, cell)});
        }
      } else {
        for (std::size_t cell = at + 1; cell < end; ++cell) add(cells[cell], at);
      }
      if (size < queue.kBatch) continue;
      queue.flush(std::exchange(size, 0));
      if (is_time_up(doorbell, Grace::kToCount)) return false;
    }
  }
  queue.flush(size);
  return true;
}

template class RowIndex<BasketVisit>;
template class RowIndex<WeightedVisit>;
template class RowIndex<Span>;

}  // namespace crop::internal
