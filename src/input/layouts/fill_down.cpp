#include "input/layouts/fill_down.hpp"

#include <algorithm>
#include <utility>

#include "input/containers/container.hpp"

namespace crop::internal {

void FillDown::fill(TableRow& row) {
  // Spreadsheets save an empty line as a row of delimiters.
  if (!row.typed.empty() && std::ranges::all_of(row.cells, &Cell::is_empty)) return;
  cells_.assign(row.cells.begin(), row.cells.end());
  for (std::size_t at = 0; at < above_.size(); ++at) {
    const std::size_t column = layout_.fill_down[at];
    cells_.resize(std::max(cells_.size(), column + 1));
    Cell& cell = cells_[column];
    Kept& kept = above_[at];
    if (!cell.is_empty() && !layout_.missing.has(cell.text)) {
      kept.is_list = cell.type == Cell::Type::kList;
      kept.values.assign(cell.values().begin(), cell.values().end());
      kept.contents.clear();
      for (const Cell& one : kept.values)
        kept.contents.emplace_back(one.text, one.value != nullptr ? *one.value : CellValue());
    } else if (!kept.values.empty()) {
      for (std::size_t index = 0; index < kept.values.size(); ++index) {
        kept.values[index].text = kept.contents[index].first;
        kept.values[index].value = &kept.contents[index].second;
      }
      cell = kept.is_list ? Cell{{}, Cell::Type::kList, kept.values} : kept.values.front();
      added_items_ += kept.values.size() + (layout_.has_lists ? cell.text.size() : 0);
    }
  }
  row.cells = cells_;
  row.stated.reset();
}

std::size_t FillDown::pass(const TextChunk& chunk) {
  TextChunk copy = chunk.copy();
  copy.decode();
  RowRequest request{.columns = {}, .header_row = layout_.header_row};
  for (const std::size_t column : layout_.fill_down) request.columns.add(column);
  layout_.container->read(copy, copy.text(), request, [&](TableRow& row) { fill(row); });
  return std::exchange(added_items_, 0);
}

}  // namespace crop::internal
