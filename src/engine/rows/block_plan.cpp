#include "engine/rows/block_plan.hpp"

#include <numeric>

#include "engine/rows/basket_file.hpp"
#include "rows/row_kernel.hpp"

namespace crop::internal {
namespace {

constexpr double kMostCells = 1U << 31;  // offsets in a block are 32 bits wide
constexpr double kMargin = 1.1;          // on a guess, as a block that overflows is made again
constexpr double kCountersShare = 0.75;  // of a heavy block's memory; the rest is for its pieces

}  // namespace

BlockPlanner::BlockPlanner(const Labels& labels, const RowRules& rules, const InputSize& size)
    : labels_(labels),
      rules_(rules),
      least_cells_(size.largest_segment + BasketFile::kFrameCells),
      cell_bytes_((are_narrow(labels.size(), rules.question.kind) ? 2 : 4) +
                  (rules.question.kind.carries_weights() ? 8 : 0)),
      visit_bytes_(static_cast<double>(visit_bytes(rules.question.kind))),
      baskets_(static_cast<double>(size.baskets)),
      all_items_(std::accumulate(labels.totals.begin(), labels.totals.end(), 0.0)),
      all_cells_(all_items_ + std::min(baskets_, all_items_)) {
  // An item has as many partners as its basket has other items, and some share of those is left.
  const double items = std::max(static_cast<double>(size.words) - baskets_, 1.0);
  const PairKind kind = rules.question.kind;
  const double share_left = kind.window != 0 ? 1 : std::min(all_items_ / items, 1.0);
  cells_per_visit_ = 2 + 2 * static_cast<double>(size.pairs) / items * share_left;
  if (!kind.keeps_order()) return;
  // An item brings its gaps and a size with it, or else its second place.
  const double most =
      kind.window != 0 ? all_items_ * (2.0 * kind.window + 2) : all_cells_ + all_items_;
  all_cells_ = std::min(most, static_cast<double>(size.words));
}

double BlockPlanner::visits_of(std::span<const Label> rows) const {
  double visits = 0;
  for (const Label row : rows) visits += labels_.totals[row];
  return visits;
}

double BlockPlanner::bytes_for_all() const {
  if (all_cells_ > kMostCells) return kInfinity;
  return all_cells_ * cell_bytes_ + visits_of(labels_.rows) * visit_bytes_;
}

Label BlockPlanner::width_for(std::span<const Label> rows) const {
  return labels_.columns == Columns::kEarlier ? rows.back() + 1 : labels_.size();
}

PlannedBlock BlockPlanner::next(std::span<const Label> rows, double stored,
                                std::size_t memory) const {
  const PlannedBlock light = light_block(rows, stored, static_cast<double>(memory));
  if (light.rows.size() == rows.size()) return light;
  const PlannedBlock heavy = heavy_block(rows, static_cast<double>(memory));
  return heavy.rows.size() > light.rows.size() ? heavy : light;
}

PlannedBlock BlockPlanner::light_block(std::span<const Label> rows, double stored,
                                       double memory) const {
  const auto cells_for = [&](double visits, double margin) {
    return std::min({visits * cells_per_visit_ * margin, all_cells_, stored});
  };
  double visits = 0;
  std::size_t count = 0;
  for (; count < rows.size(); ++count) {
    const double more = visits + labels_.totals[rows[count]];
    const double cells = cells_for(more, kMargin);
    if (cells * cell_bytes_ + more * visit_bytes_ > memory || std::max(cells, more) > kMostCells)
      break;
    visits = more;
  }
  if (count == 0) return {};
  const double room = (memory - visits * visit_bytes_) / cell_bytes_;
  const double cells = std::ceil(std::min({cells_for(visits, 2), room, kMostCells}));
  return {.rows = rows.first(count),
          .width = width_for(rows.first(count)),
          .cells = static_cast<std::size_t>(cells),
          .board_bytes = static_cast<std::size_t>(cells * cell_bytes_),
          .worker_bytes = static_cast<std::size_t>(visits * visit_bytes_)};
}

PlannedBlock BlockPlanner::heavy_block(std::span<const Label> rows, double memory) const {
  double bytes_per_column = 0;
  double bytes = 0;
  std::size_t count = 0;
  for (; count < rows.size(); ++count) {
    const Label columns = labels_.columns == Columns::kFirstClass
                              ? labels_.second_class
                              : width_for(rows.first(count + 1));
    bytes_per_column +=
        static_cast<double>(kept_bytes(rules_, labels_.reach(rows[count]), kBandStep)) / kBandStep;
    const double more = bytes_per_column * static_cast<double>(round_up(columns, kBandStep));
    if (count > 0 && more > kCountersShare * memory) break;
    bytes = more;
  }
  const double fitting = (1 - kCountersShare) * memory / (cell_bytes_ + visit_bytes_);
  const double cells =
      std::max(std::min({fitting, all_cells_, kMostCells}), static_cast<double>(least_cells_));
  return {.rows = rows.first(count),
          .width = width_for(rows.first(count)),
          .in_pieces = true,
          .cells = static_cast<std::size_t>(cells),
          .board_bytes = static_cast<std::size_t>(cells * cell_bytes_),
          .worker_bytes = static_cast<std::size_t>(bytes + cells * visit_bytes_)};
}

std::span<const Label> BlockPlanner::rows_within(std::span<const Label> rows, double cells) const {
  std::size_t count = 0;
  for (; count < rows.size(); ++count) {
    cells -= labels_.totals[rows[count]] * cells_per_visit_;
    if (cells < 0) break;
  }
  return rows.first(count);
}

void BlockPlanner::learn(std::span<const Label> rows, std::size_t cells) {
  cells_per_visit_ = std::max(static_cast<double>(cells) / visits_of(rows), 1.0);
}

std::vector<std::uint64_t> BlockPlanner::divide(std::span<const Label> rows, Label dense,
                                                std::size_t workers) const {
  // Rough costs, in the time that one term takes.
  constexpr double kPerRow = 200;
  constexpr double kPerVisit = 12;
  constexpr double kBasketsPerTerm = 256;  // in the bit matrix
  constexpr unsigned kCellBits = 12;
  std::vector<double> work(std::size_t{1} << kCellBits);
  const bool earlier = labels_.columns == Columns::kEarlier;
  double items_before = 0;
  Label summed = 0;
  for (const Label row : rows) {
    for (; earlier && summed < row; ++summed) items_before += labels_.totals[summed];
    const double terms =
        cells_per_visit_ *
        (earlier && !rules_.question.kind.keeps_order() ? items_before / all_items_ : 1);
    work[row_hash(labels_.ranks[row]) >> (32 - kCellBits)] +=
        kPerRow + (row < dense ? (earlier ? row : dense) * baskets_ / kBasketsPerTerm
                               : labels_.totals[row] * (kPerVisit + terms));
  }
  const double even_share =
      std::accumulate(work.begin(), work.end(), 0.0) / static_cast<double>(workers);
  std::vector<std::uint64_t> ends(workers, kRingSize);
  double dealt = 0;
  std::size_t cell = 0;
  for (std::size_t worker = 0; worker + 1 < workers; ++worker) {
    const double due = even_share * static_cast<double>(worker + 1);
    while (cell < work.size() && dealt + work[cell] / 2 <= due) dealt += work[cell++];
    ends[worker] = std::uint64_t{cell} << (32 - kCellBits);
  }
  return ends;
}

}  // namespace crop::internal
