// Each thread indexes a run of the baskets. It first counts its visits of each row, which gives it
// a place of its own in each row's list.
#include <numeric>

#include "corpus/block.hpp"

namespace crop::internal {
namespace {

// Calls visit(label, partners) for each place of the basket whose size is in cells[header], but for
// an item's last place of two. The label may be kGap, and the span may hold gaps and that label.
template <class Visit>
void for_each_span(const Place* cells, std::uint32_t header, PairKind kind, const Visit& visit) {
  const std::uint32_t begin = header + 1;
  const std::uint32_t end = begin + cells[header];
  if (kind.within != 0) {
    return for_each_span_of_time(
        cells + begin, cells + end, [&](const Place* from, const Place* to) {
          visit(from[-1] & kItemOfPlace, Span{static_cast<std::uint32_t>(from - cells),
                                              static_cast<std::uint32_t>(to - cells)});
        });
  }
  const std::uint32_t window = kind.window != 0 ? kind.window : kMostWindow;
  const auto fresh = static_cast<std::uint32_t>(begin + places_again({cells + begin, cells + end}));
  for (std::uint32_t at = begin; at < end; ++at) {
    if (kind.window == 0 && cells[at] >= kAgain) continue;
    const std::uint32_t last = at + 1 + std::min(end - at - 1, window);
    const std::uint32_t first = at < fresh      ? fresh
                                : kind.directed ? at + 1
                                                : at - std::min(at - begin, window);
    visit(cells[at] & kItemOfPlace, first < last ? Span{first, last} : Span{at, at});
  }
}

template <class Cell, class Visit>
class Indexer {
 public:
  Indexer(const Labels& labels, const Block& block, Range rows, std::span<const Span> stretches)
      : labels_(labels),
        block_(block),
        rows_(rows),
        stretches_(stretches),
        cursors_(rows.size() + 1) {}

  // By row: how many visits it has, and then where its next one goes.
  std::uint32_t& cursor(Label row) const { return cursors_[row - rows_.begin]; }

  void count() {
    cursors_.touch();
    for_each_queue(
        [cursors = cursors_.data()](const Label* indices, const Visit*, std::size_t size) {
#pragma GCC unroll 8
          for (std::size_t i = 0; i < size; ++i) ++cursors[indices[i]];
        });
  }

  // Each row's list ends in a cache line of its own, which is fetched well before it is written.
  void write(Visit* __restrict visits) const {
    std::uint32_t* __restrict cursors = cursors_.data();
    for_each_queue(
        [=](Label* __restrict indices, const Visit* __restrict queued, std::size_t size) {
          std::fill_n(indices + size, kAhead, 0);
          for (std::size_t i = 0; i < size; ++i) {
            __builtin_prefetch(cursors + indices[i + kAhead], 1);
            fetch_ahead(visits + cursors[indices[i + kAhead / 2]]);
            visits[cursors[indices[i]]++] = queued[i];
          }
        });
  }

 private:
  static constexpr std::size_t kQueue = 1024;
  static constexpr std::size_t kAhead = 96;

  // Calls take(rows, counted from the first; their visits; how many) for some at a time. Nothing
  // branches on whether a label is a row.
  template <class Take>
  void for_each_queue(const Take& take) const {
    const Cell* __restrict cells = block_.cells<Cell>();
    const Range rows = rows_;
    std::vector<Label> queued_rows(kQueue + block_.longest + kAhead);
    std::vector<Visit> queued(queued_rows.size());
    Label* const indices = queued_rows.data();
    Visit* const waiting = queued.data();
    std::size_t size = 0;
    const auto add = [&](Label row, Visit visit) {
      indices[size] = row - rows.begin;
      waiting[size] = visit;
      size += static_cast<std::size_t>(rows.contains(row));
    };
    for (Span left : stretches_) {
      while (left.begin < left.end) {
        if constexpr (std::is_same_v<Visit, BasketVisit>) {
          size = find_rows(cells, left, rows, {indices, waiting, kQueue});
        } else {
          for (size = 0; left.begin < left.end && size < kQueue;
               left.begin += cells[left.begin] + 1)
            visit_basket(cells, left.begin, add);
        }
        take(indices, waiting, size);
      }
    }
  }

  template <class Add>
  void visit_basket(const Cell* cells, std::uint32_t header, const Add& add) const {
    const std::uint32_t end = header + 1 + cells[header];
    Span partners{header + 1, end};
    if constexpr (std::is_same_v<Visit, ValueVisit>) {
      std::uint32_t rows_end = end;
      if (labels_.meeting == Meeting::kProduct) {
        const auto is_row = [&](Cell label) { return label >= labels_.second_class; };
        partners.begin = rows_end = static_cast<std::uint32_t>(
            std::partition_point(cells + header + 1, cells + end, is_row) - cells);
      }
      const double times = labels_.kind.basket_weights ? block_.weights[header] : 1;
      for (std::size_t at = header + 1; at < rows_end; ++at) {
        add(cells[at], {partners, block_.weights[at] * times});
      }
    } else {
      if (labels_.kind.keeps_order()) return for_each_span(cells, header, labels_.kind, add);
      for (std::size_t at = header + 1; at < end; ++at) add(cells[at], partners);
    }
  }

  const Labels& labels_;
  const Block& block_;
  Range rows_;
  std::span<const Span> stretches_;
  LazyArray<std::uint32_t> cursors_;
};

template <class Cell, class Visit>
void index_as(Range rows, const Labels& labels, Block& block, Arena& arena,
              const Threads& threads) {
  const std::size_t cells = block.baskets.size() / sizeof(Cell);
  const std::vector<std::size_t> runs =
      split_evenly(block.stretches, threads.for_work(cells, rows.size(), sizeof(std::uint32_t)),
                   [](Span stretch) { return stretch.size(); });
  std::vector<Indexer<Cell, Visit>> lanes;
  for (std::size_t lane = 0; lane + 1 < runs.size(); ++lane) {
    lanes.emplace_back(labels, block, rows,
                       block.stretches.subspan(runs[lane], runs[lane + 1] - runs[lane]));
  }
  threads.pool.run(lanes.size(), [&](std::size_t lane) { lanes[lane].count(); });

  const std::span<std::uint32_t> starts = arena.array<std::uint32_t>(block.rows.size() + 1);
  starts[0] = 0;
  threads.for_each(block.rows.size(), [&](std::size_t at) {
    starts[at + 1] = 0;
    if (!rows.contains(block.rows[at])) return;
    for (const auto& lane : lanes) starts[at + 1] += lane.cursor(block.rows[at]);
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  threads.for_each(block.rows.size(), [&](std::size_t at) {
    if (!rows.contains(block.rows[at])) return;
    std::uint32_t next = starts[at];
    for (const auto& lane : lanes) next += std::exchange(lane.cursor(block.rows[at]), next);
  });

  const std::span<Visit> visits = arena.array<Visit>(starts.back() + Block::kVisitsAhead);
  std::ranges::fill(visits.last(Block::kVisitsAhead), Visit{});
  threads.pool.run(lanes.size(), [&](std::size_t lane) { lanes[lane].write(visits.data()); });
  block.row_starts = starts;
  block.visits = std::as_bytes(visits);
}

}  // namespace

void index_rows(std::span<const Label> rows, const Labels& labels, Block& block, Arena& arena,
                const Threads& threads) {
  block.rows = rows;
  const Label first = rows.empty() ? 0 : std::ranges::min(rows);
  Range visiting{first, static_cast<Label>(first + rows.size())};
  // Dense rows then have only dense partners.
  if (labels.columns == Columns::kEarlier)
    visiting.begin = std::clamp(block.dense.items, first, visiting.end);
  const bool is_narrow = labels.are_narrow();
  const auto index =
      labels.kind.has_spans() ? index_as<Place, Span>
      : labels.kind.weighted
          ? (is_narrow ? index_as<std::uint16_t, ValueVisit> : index_as<Label, ValueVisit>)
          : (is_narrow ? index_as<std::uint16_t, BasketVisit> : index_as<Label, BasketVisit>);
  index(visiting, labels, block, arena, threads);
}

void index_rows(Range rows, const Labels& labels, Block& block, Arena& arena,
                const Threads& threads) {
  const auto label_at = [&](Label at) { return rows.begin + at; };
  index_rows(tabulate(rows.size(), arena, threads, label_at), labels, block, arena, threads);
}

}  // namespace crop::internal
