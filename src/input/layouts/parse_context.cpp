#include "input/layouts/parse_context.hpp"

#include "input/containers/container.hpp"
#include "input/layouts/comments.hpp"
#include "input/layouts/fill_down.hpp"

namespace crop::internal {

bool ParseContext::can_fuse() const {
  const Dialect* const dialect = layout.container->dialect();
  if (layout.has_sessions && layout.format != InputFormat::kLong) return false;
  // A fused parser may take each cell only once.
  if (layout.time && std::ranges::count(layout.basket_columns, layout.time->index) > 0)
    return false;
  const bool has_own_group_cell =
      !layout.is_basket_a_row() &&
      !(layout.group_column && layout.columns_but_group().has(*layout.group_column));
  return dialect != nullptr && dialect->separator.size() == 1 && names == nullptr &&
         !options.fold_case && !options.skip_bad && layout.conditions.empty() &&
         layout.fill_down.empty() && !layout.has_lists && !layout.keeps_empty() &&
         (!layout.has_groups() || has_own_group_cell) &&
         (layout.item_columns.empty() || layout.has_bare_items());
}

void ParseContext::read_rows(
    TextChunk& chunk, const std::function<void(const RowReader&, std::size_t)>& visit) const {
  if (layout.numeric && layout.format == InputFormat::kBaskets) {
    blank_comments(chunk.text(), chunk, false, notes);
  }
  ItemScreen screen = make_screen(chunk);
  RowReader reader(layout, screen);
  const RowRequest request{layout.used_columns(), layout.header_row, layout.basket_columns};
  layout.container->read(chunk, chunk.text(), request, [&](TableRow& row) {
    if (chunk.cells_above) chunk.cells_above->fill(row);
    try {
      if (reader.read(row)) visit(reader, row.place);
    } catch (const RowError& error) {
      chunk.reject(row.place, error);
    }
  });
}

}  // namespace crop::internal
