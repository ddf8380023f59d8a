#include "engine/summaries/span_round.hpp"

#include <cstring>
#include <vector>

#include "engine/rows/sift.hpp"
#include "round/spans.hpp"

namespace crop::internal {

void write_span_round(const Batch& batch, std::span<const Survivor> labelled, Meeting meeting,
                      PairKind kind, ThreadPool& pool, MessageWriter& message) {
  const RoundShape shape{.meeting = meeting,
                         .labels = static_cast<Label>(labelled.size()),
                         .second_class = static_cast<Label>(
                             std::ranges::count(labelled, false, &Survivor::second_class)),
                         .kind = kind,
                         .integer_weights = true};
  const Label first_row = shape.first_row();
  SiftTable table{batch.first_id, std::vector(batch.end_id - batch.first_id, SiftTable::kDropped),
                  false, kind};
  std::vector<std::uint32_t> cursors{0};  // by row
  for (Label label = 0; label < shape.labels; ++label) {
    const Survivor& item = labelled[label];
    table.entries[item.id - batch.first_id] = label | (item.second_class ? SiftTable::kWanted : 0);
    if (label >= first_row) cursors.push_back(cursors.back() + 2 * item.count);
  }
  const RoundDraft round =
      lay_out_round(message, shape, {.cells = batch.words, .occurrences = cursors.back()});
  std::ranges::transform(labelled, round.ids.begin(), &Survivor::id);
  std::ranges::transform(labelled, round.hashes.begin(), &Survivor::hash);
  std::ranges::copy(cursors, round.row_starts.begin());

  auto* const cells = round.cells<Place>();
  std::uint32_t used = 0;
  sift(batch, pool, table, [&](const Frame& frame) {
    std::memcpy(cells + used, frame.cells, frame.size * sizeof(Place));
    if (frame.weights != nullptr)
      std::copy_n(frame.weights, frame.size, round.weights.data() + used);
    for (const std::size_t end = used + frame.size; used < end; used += cells[used] + 1) {
      for_each_span(cells, used, kind, [&](Label row, Span span) {
        if (row - first_row >= shape.labels - first_row) return;
        std::uint32_t& cursor = cursors[row - first_row];
        round.occurrences[cursor++] = span.begin;
        round.occurrences[cursor++] = span.end;
      });
    }
    return true;
  });
  // A place without partners has left room for a span, which is to be empty.
  for (std::size_t row = 0; row + 1 < cursors.size(); ++row) {
    std::ranges::fill(round.occurrences.first(round.row_starts[row + 1]).subspan(cursors[row]), 0);
  }
}

}  // namespace crop::internal
