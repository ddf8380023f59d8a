#include "input/detection/settle.hpp"

#include "input/detection/plain_lines.hpp"

namespace crop::internal::detection {
namespace {

// The spellings of kPerhapsMissing that fill rows up to one width.
std::vector<std::string_view> padding_in(const Table& table) {
  const MissingValues all = MissingValues::all();
  const auto is_missing = [&](std::string_view cell) { return all.has(cell); };
  const auto has_any = [&](const SampleRow& row) {
    return std::ranges::any_of(row.cells, is_missing);
  };
  std::vector<std::string_view> found;
  if (!table.is_fixed || std::ranges::none_of(table.data, has_any)) return found;
  for (const std::string_view spelling : kPerhapsMissing) {
    bool is_always_last = usual_width(table.data) > 2;
    std::ptrdiff_t most = 0;
    for (const SampleRow& row : table.data) {
      most = std::max(most, std::ranges::count(row.cells, spelling));
      is_always_last &=
          std::all_of(std::ranges::find(row.cells, spelling), row.cells.end(),
                      [&](std::string_view cell) { return cell.empty() || is_missing(cell); });
    }
    if (most > (is_always_last ? 0 : 1)) found.push_back(spelling);
  }
  return found;
}

// Only a cell after all those in use can hold a stray delimiter without shifting them.
std::optional<SurplusGuard> surplus_guard(const Table& table, const FileLayout& layout) {
  const ColumnSet used = layout.used_columns();
  std::size_t end = layout.width;
  while (end > 0 && !used.has(end - 1)) --end;
  if (end >= std::min(layout.width, table.profile.width()) || layout.has_lists) return std::nullopt;
  for (std::size_t at = 0; at < end; ++at) {
    const ColumnKind kind = table[at].kind;
    if (!used.has(at) && kind != ColumnKind::kRowNumber && kind != ColumnKind::kDate &&
        kind != ColumnKind::kId)
      return std::nullopt;
  }
  const bool has_text_after = std::ranges::any_of(table.columns, [&](std::size_t at) {
    return at >= end && !exceeds(table[at].numbers, kHalf, table[at].filled);
  });
  if (!has_text_after) return std::nullopt;
  return SurplusGuard{
      end, table[end].filled > 0 && reaches(table[end].numbers, kHalf, table[end].filled)};
}

// Short rows above baskets are baskets too, but for a line of words above numbers.
std::size_t rows_to_skip(const Table& table, InputFormat format) {
  const TableTop& top = table.top;
  if (format != InputFormat::kBaskets || top.header || top.titles == top.remarks)
    return top.first_data;
  return top.remarks + (table.text.is_numeric && !table.text.has_spaces &&
                        !is_digit(table.sample.rows[top.remarks].text[0]));
}

}  // namespace

FileLayout settle_layout(const InputOptions& options, const Table& table, const Header& header) {
  FileLayout layout = bind_columns(options, table.sample, header, table.data);
  const bool is_onehot = layout.format == InputFormat::kOneHot;
  layout.numeric = table.text.is_numeric;
  if (const std::size_t rows = rows_to_skip(table, layout.format))
    layout.skipped_lines = table.sample.rows[rows - 1].lines_through;
  if (table.top.header && !(is_onehot && table.cells_are_names))
    layout.header_row = table.top.header->text;
  if (layout.format == InputFormat::kBaskets) {
    layout.missing = MissingValues::usual(padding_in(table));
    return layout;
  }
  layout.surplus_guard = surplus_guard(table, layout);
  for (auto& [at, style] : layout.item_columns) {
    if (!layout.has_lists || at >= table.profile.width() || table.sample.list_columns.has(at))
      continue;
    const std::vector<std::string_view> cells = table.profile.cells_of(at);
    const ListShape shape = style.separator ? list_shape(cells, style.separator)
                            : table[at].list.sign == Sign::kFirm ? table[at].list
                                                                 : shape_of_known_lists(cells);
    style = {style.separator ? style.separator : shape.separator, shape.has_quantities};
  }
  if (!is_onehot) return layout;
  layout.yes_mark = table.profile.yes_mark();
  const auto declared = table.sample.schema.columns;
  for (std::size_t at = 0; at < declared.size(); ++at) {
    if (!declared[at].values.empty() && !are_flags(declared[at])) layout.category_columns.add(at);
  }
  return layout;
}

}  // namespace crop::internal::detection
