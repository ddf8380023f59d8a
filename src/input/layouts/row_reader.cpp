#include "input/layouts/row_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/ascii.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/truth.hpp"
#include "input/text/utf8.hpp"
#include "items/marked_items.hpp"

namespace crop::internal {
namespace {

// The options that leave out one more column than the layout does.
Arguments options_without(std::string_view column, const FileLayout& layout) {
  std::string list;
  bool is_known = false;
  for (std::size_t at = 0; at < layout.column_names.size(); ++at) {
    is_known |= layout.column_names[at] == column;
    const bool names_items = layout.is_transposed && at == layout.item_columns.front().index;
    if ((layout.ignored.has(at) && !names_items) || layout.column_names[at] == column)
      list += fmt::format("{},", at + 1);
  }
  if (!is_known) return {"--input", "onehot", "--columns", fmt::format("1-{}", layout.width)};
  list.pop_back();
  return {"--input", "onehot", "--ignore-columns", list};
}

// Those of a list's values that lie in the element at `place`.
std::span<const Cell> values_in(const Cell& list, ListPlace place) {
  const auto holder = [depth = place.depth()](const Cell& value) {
    return value.place.outer(depth);
  };
  return {std::ranges::lower_bound(list.elements, place, {}, holder),
          std::ranges::upper_bound(list.elements, place, {}, holder)};
}

}  // namespace

Flag flag_of(std::string_view cell, std::string_view column, const FileLayout& layout) {
  if (layout.missing.has(cell)) return Flag::kMissing;
  if (const auto truth = lenient_truth_of(cell)) return *truth ? Flag::kYes : Flag::kNo;
  if (const auto number = number_in(cell)) return number->value > 0 ? Flag::kYes : Flag::kNo;
  if (cell == layout.yes_mark || equal_in_any_case(cell, column)) return Flag::kYes;
  throw RowError(
      fmt::format("column {} of a onehot table holds {}, which is neither a number nor yes or no",
                  excerpt(column), excerpt(cell)),
      "to leave the column out", options_without(column, layout));
}

void check_surplus(std::size_t size, std::string_view guard, const FileLayout& layout) {
  // The second half of "nuts, salted" starts with a space, and is no number.
  const bool is_untouched =
      layout.surplus_guard && !guard.starts_with(' ') &&
      (!layout.surplus_guard->holds_numbers || guard.empty() || number_in(guard).has_value());
  if (is_untouched) return;
  throw RowError(
      fmt::format("this row has {} cells, but the table has {} columns; a cell that holds the "
                  "delimiter must be in quotes",
                  size, layout.width));
}

bool RowReader::read(TableRow& row) {
  place_ = row.place;
  const auto has_text = [](const Cell& cell) { return !cell.text.empty(); };
  if (layout_.width > 0 && row.cells.size() > layout_.width &&
      std::ranges::any_of(row.cells.subspan(layout_.width), has_text)) {
    const auto& guard = layout_.surplus_guard;
    std::string_view typed = guard ? row.cells[guard->column].text : "";
    if (typed.begin() > row.typed.begin() && typed.end() <= row.typed.end() &&
        typed.data()[-1] == ' ') {
      typed = {typed.begin() - 1, typed.end()};
    }
    check_surplus(row.cells.size(), typed, layout_);
    screen_.findings().add(Oddity::kSurplusCells, place_);
  }
  const bool is_kept = passes_all(row);
  if (!is_kept && !layout_.keeps_empty()) return false;
  if (layout_.group_column) {
    const Cell& cell = row.cell(*layout_.group_column);
    if (cell.type == Cell::Type::kList)
      throw RowError("the column of --by holds a list; --where picks the rows of one value");
    group_ = layout_.missing.has(cell.text) ? "" : cell.text;
  }
  text_.clear();
  ends_.assign(1, 0);
  if (layout_.is_transposed) {
    add_transposed(row, is_kept);
    text_.append(kOverrun, '\0');
    return item_count() > 0;
  }
  return (is_kept && read_items(row)) ||
         (layout_.empty_baskets != EmptyBaskets::kSkipped && read_as_empty(row, !is_kept));
}

bool RowReader::passes_all(TableRow& row) {
  for (const ColumnCondition& where : layout_.conditions) {
    if (passes(row, where)) continue;
    screen_.findings().add(Oddity::kDroppedRow, place_, row.cell(where.column).text);
    return false;
  }
  if (!layout_.conditions.empty()) screen_.findings().add(Oddity::kKeptRow, place_);
  return true;
}

bool RowReader::read_items(const TableRow& row) {
  if (layout_.format != InputFormat::kLong) {
    if (layout_.has_sessions) ends_.front() = text_.assign(kWholeLog).size();
    add_items(row);
  } else if (!read_long(row)) {
    return false;
  }
  text_.append(kOverrun, '\0');
  if (item_count() == 0) return false;
  if (!layout_.has_details() || has_list_of_details(row)) return true;
  details_.resize(1);
  return read_details(row, std::nullopt, details_.front());
}

// For a row that has given no item, but may name a basket.
bool RowReader::read_as_empty(const TableRow& row, bool was_dropped) {
  const bool is_of_text = layout_.container->dialect() != nullptr;
  if (is_of_text && std::ranges::all_of(row.cells, &Cell::is_null)) return false;
  if (row.cell(0).text == "```") return false;  // the end of a table that was pasted from Markdown
  if (!layout_.keeps_empty()) {
    if (layout_.is_basket_a_row()) screen_.findings().add(Oddity::kEmptyRow, place_);
    return false;
  }
  text_.clear();
  ends_.assign(1, 0);
  if (std::optional<std::size_t> gap; !layout_.is_basket_a_row() && !read_key(row, gap))
    return false;
  ends_.push_back(text_.append(kNoItem).size());
  text_.append(kOverrun, '\0');
  details_.resize(1);
  try {
    return !layout_.has_details() || read_details(row, ListPlace(), details_.front());
  } catch (const RowError&) {
    if (was_dropped) return false;  // perhaps for just that
    throw;
  }
}

bool RowReader::read_details(const TableRow& row, std::optional<ListPlace> item,
                             RowDetails& details) {
  const auto cell_in = [&](std::size_t column) {
    const Cell& cell = row.cell(column);
    if (cell.type != Cell::Type::kList) return cell;
    // An order's time goes with each of its lines, and a line's quantity with that line.
    std::size_t depth = 0;
    if (!cell.elements.empty()) depth = cell.elements.back().place.depth();
    const auto values = values_in(cell, item.value_or(ListPlace()).outer(depth));
    if (!item || values.size() > 1 || (layout_.weight && column == layout_.weight->index)) {
      throw RowError(fmt::format("column {} holds a list, where one number belongs", column + 1));
    }
    return values.empty() ? Cell() : values.front();
  };
  return detail_reader_.read(cell_in, place_, details);
}

// As lines[].quantity is beside lines[].sku.
bool RowReader::has_list_of_details(const TableRow& row) const {
  const auto is_list = [&](const std::optional<DetailColumn>& column) {
    return column && row.cell(column->index).type == Cell::Type::kList;
  };
  return (is_list(layout_.order) || is_list(layout_.value) || is_list(layout_.time)) &&
         std::ranges::all_of(layout_.item_columns, [&](const ItemColumn& column) {
           return row.cell(column.index).type == Cell::Type::kList;
         });
}

void RowReader::add_elements_with_details(const TableRow& row, const Cell& items) {
  for (const Cell& element : items.elements) {
    const std::string_view item = screen_.present(element.text, place_);
    RowDetails details;
    if (item.empty() || !read_details(row, element.place, details)) continue;
    add(item);
    details_.push_back(std::move(details));
  }
}

bool RowReader::passes(TableRow& row, const ColumnCondition& where) {
  const Cell& cell = row.cell(where.column);
  if (cell.type != Cell::Type::kList) return satisfies(cell, where);
  const auto holds = [&](const Cell& value) { return satisfies(value, where); };
  const auto holds_for = [&](std::span<const Cell> values) {
    return where.condition.excludes() ? std::ranges::all_of(values, holds)
                                      : std::ranges::any_of(values, holds);
  };
  if (where.siblings.empty()) return holds_for(cell.elements);
  bool keeps_any = false;
  const auto keep_if = [&](bool keeps, Cell& value) {
    keeps_any |= keeps;
    if (!keeps) value = {.text = {}, .place = value.place};
  };
  for (const auto [sibling, depth] : where.siblings) {
    if (sibling == where.column || row.cell(sibling).elements.empty()) continue;
    if (depth > ListPlace::kMostDepth) throw RowError("--where reaches into more than three lists");
    std::optional<ListPlace> element;
    bool keeps = false;
    for (Cell& value : row.cell(sibling).elements) {
      if (std::exchange(element, value.place.outer(depth)) != value.place.outer(depth)) {
        const auto values = values_in(cell, *element);
        keeps = values.empty() ? holds({}) : holds_for(values);
      }
      keep_if(keeps, value);
    }
  }
  for (Cell& value : cell.elements) keep_if(holds(value), value);
  return keeps_any;
}

bool RowReader::satisfies(const Cell& cell, const ColumnCondition& where) {
  const Condition::Outcome outcome = where.condition.test(cell, where.scale, layout_.missing);
  if (outcome.oddity) screen_.findings().add(*outcome.oddity, place_, cell.text);
  return outcome.holds;
}

void RowReader::add_transposed(const TableRow& row, bool is_kept) {
  const std::size_t first = layout_.item_columns.front().index;
  const std::string_view name = is_kept ? screen_.item_of(row.cell(first).text, place_) : "";
  for (std::size_t column = 0; column < std::min(layout_.width, row.cells.size()); ++column) {
    if (layout_.ignored.has(column)) continue;
    const bool has_item = is_kept && is_yes(layout_.column_names[column], row.cells[column].text);
    if (!has_item && (!layout_.keeps_empty() || row.cell(first).text.empty())) continue;
    if (has_item && name.empty())
      return screen_.findings().add(Oddity::kIncompleteRow, place_, condition_against(first));
    // Two columns may have one name, and another file may have other columns.
    text_.append(layout_.column_names[column])
        .append(1, kKeyPartEnd)
        .append(fmt::format_int(column).c_str());
    ends_.push_back(text_.size());
    add_named(has_item ? name : kNoItem);
  }
}

// False if the row has only empty cells there, and no list.
bool RowReader::add_item_columns(const TableRow& row) {
  const bool has_details = has_list_of_details(row);
  if (has_details) details_.clear();
  bool has_any = layout_.has_lists;
  for (const ItemColumn& column : layout_.item_columns) {
    const Cell& cell = row.cell(column.index);
    is_in_second_column_ = layout_.is_across && &column == &layout_.item_columns.back();
    const auto add_element = [&](std::string_view element) {
      add(screen_.present(element, place_));
    };
    has_any |= !cell.is_null();
    if (has_details) {
      add_elements_with_details(row, cell);
    } else if (layout_.has_lists && cell.type == Cell::Type::kText) {
      lists_.split(cell.text, column.list, add_element);
    } else {
      for (const Cell& value : cell.values()) add_element(value.text);
    }
  }
  return has_any;
}

void RowReader::add_items(const TableRow& row) {
  if (layout_.format == InputFormat::kList) return void(add_item_columns(row));
  const bool all_categories = layout_.format == InputFormat::kCategories;
  const auto add_column = [&](std::size_t column) {
    if (layout_.ignored.has(column)) return;
    const bool is_named = column < layout_.column_names.size();
    add_cell(is_named ? std::string_view(layout_.column_names[column]) : "", row.cells[column],
             all_categories || layout_.category_columns.has(column));
  };
  if (row.stated && layout_.format == InputFormat::kOneHot) {
    for (const std::size_t column : *row.stated) add_column(column);
  } else {
    const std::size_t end = layout_.width > 0 ? layout_.width : row.cells.size();
    for (std::size_t column = 0; column < std::min(end, row.cells.size()); ++column)
      add_column(column);
  }
  if (layout_.ignored.is_endless()) return;
  for (const NamedCell& late : row.late_cells) add_cell(late.column, late.cell, all_categories);
}

// False if a part is missing. `gap` is a column that is empty.
bool RowReader::read_key(const TableRow& row, std::optional<std::size_t>& gap) {
  bool has_key = true;
  for (const std::size_t column : layout_.basket_columns) {
    const Cell& cell = row.cell(column);
    if (cell.type == Cell::Type::kList) throw RowError("the column of the basket holds a list");
    const std::string_view part = screen_.present(cell.text, place_);
    if (cell.text.empty()) gap = column;
    has_key &= !part.empty();
    // The digits of 01 09 are not the text 0109.
    text_.append(part).append(cell.type == Cell::Type::kBytes ? 1 : 0, kKeyPartEnd);
    if (layout_.basket_columns.size() > 1) text_ += kKeyPartEnd;
  }
  if (layout_.basket_columns.empty()) text_ = kWholeLog;
  ends_.front() = text_.size();
  return has_key;
}

bool RowReader::read_long(const TableRow& row) {
  std::optional<std::size_t> gap;
  const bool has_key = read_key(row, gap);
  if (!add_item_columns(row) && !layout_.keeps_empty()) gap = layout_.item_columns.front().index;
  if (gap && !std::ranges::all_of(row.cells, &Cell::is_empty)) {
    screen_.findings().add(Oddity::kIncompleteRow, place_, condition_against(*gap));
  }
  return has_key;
}

void RowReader::add_cell(std::string_view column, const Cell& cell, bool is_category) {
  for (const Cell& value : cell.values()) {
    if (value.text.empty()) continue;
    if (is_category) {
      add_category(column, value.text);
    } else if (layout_.format == InputFormat::kOneHot) {
      if (is_yes(column, value.text)) add(column);
    } else {
      add(screen_.present(value.text, place_));
    }
  }
}

bool RowReader::is_yes(std::string_view column, std::string_view cell) {
  const Flag flag = flag_of(cell, column, layout_);
  if (flag == Flag::kMissing) screen_.findings().add(Oddity::kMissing, place_, cell);
  return flag == Flag::kYes;
}

void RowReader::add_category(std::string_view column, std::string_view cell) {
  if (screen_.present(cell, place_).empty()) return;
  add(category_.assign(column).append("=").append(cell));
}

void RowReader::add(std::string_view item) {
  item = screen_.named(item, place_);
  is_in_second_column_ && !item.empty() ? add_named(in_second_column(item)) : add_named(item);
}

void RowReader::add_named(std::string_view item) {
  if (item.empty()) return;
  if (item.size() > kMaxItemLength) {
    throw RowError(fmt::format("an item is longer than {} bytes", kMaxItemLength));
  }
  ends_.push_back(text_.append(item).size());
}

}  // namespace crop::internal
