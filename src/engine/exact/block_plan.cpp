#include "engine/exact/block_plan.hpp"

#include <numeric>

#include "rows/row_counter.hpp"

namespace crop::internal {
namespace {

constexpr double kMargin = 1.1;          // on a guess, as a block that overflows is made again
constexpr double kCountersShare = 0.75;  // of a heavy block's memory; the rest is for its pieces

}  // namespace

BlockPlanner::BlockPlanner(const Corpus& corpus, const Labels& labels)
    : labels_(labels),
      cell_bytes_(static_cast<double>(cell_bytes(labels))),
      visit_bytes_(static_cast<double>(visit_bytes(labels.kind))),
      all_cells_(static_cast<double>(cells_for_all(corpus, labels))),
      cells_per_visit_(terms_per_visit(labels, corpus.size)) {}

double BlockPlanner::visits_of(Range rows) const {
  const auto counts = labels_.counts.subspan(rows.begin, rows.size());
  return std::accumulate(counts.begin(), counts.end(), 0.0);
}

PlannedBlock BlockPlanner::next(Range rows, double stored, std::size_t memory) const {
  const PlannedBlock light = light_block(rows, stored, static_cast<double>(memory));
  if (light.shape.rows.end == rows.end) return light;
  const PlannedBlock heavy = heavy_block(rows, static_cast<double>(memory));
  return heavy.shape.rows.size() > light.shape.rows.size() ? heavy : light;
}

PlannedBlock BlockPlanner::light_block(Range rows, double stored, double memory) const {
  const auto cells_for = [&](double visits, double margin) {
    return std::min({visits * cells_per_visit_ * margin, all_cells_, stored});
  };
  double visits = 0;
  Label end = rows.begin;
  for (; end < rows.end; ++end) {
    const double more = visits + labels_.counts[end];
    const double cells = cells_for(more, kMargin);
    if (cells * cell_bytes_ + more * visit_bytes_ > memory || std::max(cells, more) > kMostCells)
      break;
    visits = more;
  }
  const double room = (memory - visits * visit_bytes_) / cell_bytes_;
  const double cells = std::ceil(std::min({cells_for(visits, 2), room, kMostCells}));
  return {{{rows.begin, end}, static_cast<std::size_t>(cells)}};
}

PlannedBlock BlockPlanner::heavy_block(Range rows, double memory) const {
  double bytes_per_column = 0;
  Label end = rows.begin;
  for (; end < rows.end; ++end) {
    const Label columns = selection_for({rows.begin, end + 1}, labels_).partners_end;
    bytes_per_column += static_cast<double>(kept_bytes(labels_, end, kBandStep)) / kBandStep;
    const double bytes = bytes_per_column * static_cast<double>(round_up(columns, kBandStep));
    if (end > rows.begin && bytes > kCountersShare * memory) break;
  }
  const double fitting = (1 - kCountersShare) * memory / (cell_bytes_ + visit_bytes_);
  return {
      {{rows.begin, end}, static_cast<std::size_t>(std::min({fitting, all_cells_, kMostCells}))},
      true};
}

Range BlockPlanner::rows_within(Range rows, double cells) const {
  Label end = rows.begin;
  while (end < rows.end && (cells -= labels_.counts[end] * cells_per_visit_) >= 0) ++end;
  return {rows.begin, end};
}

void BlockPlanner::learn(Range rows, std::size_t cells) {
  cells_per_visit_ = std::max(static_cast<double>(cells) / visits_of(rows), 1.0);
}

}  // namespace crop::internal
