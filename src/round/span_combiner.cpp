// The pairs of baskets that keep their order, a row at a time. Places cannot be sorted by hash, so
// each worker adds up all spans, and hands on only the pairs of its interval.
#include <utility>

#include "round/combine.hpp"
#include "round/spans.hpp"

namespace crop::internal {
namespace {

class SpanCombiner {
 public:
  explicit SpanCombiner(const CombineTask& task)
      : task_(task),
        round_(*task.round),
        counts_(round_.shape.labels),
        touched_(round_.shape.labels + 1) {}

  Combined run() {
    const RoundShape& shape = round_.shape;
    for (Label row = shape.first_row(); row < shape.labels; ++row) {
      if (task_.gives_up_at(row)) return {total_, row};
      const std::span<const Label> touched =
          add_spans(span_columns(shape, row, shape.kind.directed ? shape.labels : row));
      counts_[row] = 0;
      for (const Label column : task_.watched.of(row)) emit(row, column, 0);
      for (const Label column : touched) emit(row, column, task_.sink->cut());
    }
    return {total_, shape.labels};
  }

 private:
  // Returns the columns that it has touched.
  std::span<const Label> add_spans(const SpanColumns columns) {
    constexpr std::size_t kAhead = 32;
    const Place* __restrict cells = round_.cells<Place>();
    std::uint64_t* __restrict counts = counts_.data();
    Label* __restrict touched = touched_.data();
    const std::span<const std::uint32_t> ends = round_.occurrences_of(columns.row);
    std::size_t size = 0;
    for (std::size_t at = 0; at < ends.size(); at += 2) {
      const std::uint32_t* span = &ends[at];
      fetch_ahead(cells +
                  span[std::min<std::ptrdiff_t>(kAhead, &round_.occurrences.back() - span)]);
      if (span[0] == span[1]) break;  // and so are all after it
      const auto weight =
          round_.weights.empty() ? 1 : static_cast<std::uint64_t>(round_.weights[span[0]]);
      for (const Place place : std::span(cells + span[0], cells + span[1])) {
        const Label column = columns.of(place);
        touched[size] = column;
        size += static_cast<std::size_t>(counts[column] == 0);
        counts[column] += weight;
      }
    }
    return {touched, size};
  }

  void emit(Label row, Label column, double cut) {
    const std::uint64_t count = std::exchange(counts_[column], 0);
    if (!task_.interval.contains(Position{round_.hashes[row] + round_.hashes[column]})) return;
    total_ += count;
    if (static_cast<double>(count) > cut) {
      task_.sink->add({row, column, static_cast<double>(count), 0});
    }
  }

  const CombineTask& task_;
  const Round& round_;
  LazyArray<std::uint64_t> counts_;  // by column; all zero between rows
  LazyArray<Label> touched_;
  std::uint64_t total_ = 0;
};

}  // namespace

Combined combine_spans(const CombineTask& task) { return SpanCombiner(task).run(); }

}  // namespace crop::internal
