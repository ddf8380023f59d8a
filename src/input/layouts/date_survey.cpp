#include "input/layouts/date_survey.hpp"

#include <algorithm>

#include "input/containers/container.hpp"

namespace crop::internal {

DateSurvey::DateSurvey(FileLayout& layout) {
  for (const auto& [column, scale] : layout.scales()) scales_.push_back(*scale);
}

bool DateSurvey::is_done() const { return std::ranges::none_of(scales_, &Scale::is_undecided); }

void DateSurvey::read(TextChunk& chunk, FileLayout& layout) {
  const auto columns = layout.scales();
  if (columns.size() != scales_.size()) return;  // blank rows above a table
  RowRequest request{.columns = {}, .header_row = layout.header_row};
  for (const auto& [column, scale] : columns) request.columns.add(column);
  const Container& container = *layout.container;
  const std::string_view rows =
      chunk.text().substr(0, container.framing().cut(chunk.text(), kNoLimit, false).bytes);
  container.read(chunk, rows, request, [&](TableRow& row) {
    for (std::size_t at = 0; at < scales_.size(); ++at) {
      const Cell cell = row.cell(columns[at].first);
      for (const Cell& value : cell.values()) {
        if (scales_[at].is_undecided()) scales_[at].learn(value);
      }
    }
  });
}

std::vector<DateOrders> DateSurvey::orders() const {
  std::vector<DateOrders> found(scales_.size());
  std::ranges::transform(scales_, found.begin(), &Scale::orders);
  return found;
}

void narrow_dates(FileLayout& layout, const std::vector<DateOrders>& orders) {
  const auto columns = layout.scales();
  for (std::size_t at = 0; at < std::min(columns.size(), orders.size()); ++at) {
    DateOrders& own = columns[at].second->orders;
    if ((own & orders[at]).any()) own &= orders[at];
  }
}

}  // namespace crop::internal
