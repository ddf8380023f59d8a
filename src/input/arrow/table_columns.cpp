#include "input/arrow/table_columns.hpp"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "input/arrow/arrow_container.hpp"
#include "input/layouts/bind_columns.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

bool is_or_is_part_of(std::string_view column, std::string_view top) {
  return column.starts_with(top) &&
         (column.size() == top.size() || column[top.size()] == '.' || column[top.size()] == '[');
}

}  // namespace

// All, unless the options name each column that will be read.
std::vector<std::size_t> TableColumns::tops_to_sample() const {
  std::vector<std::size_t> all(feed_.columns.size());
  std::iota(all.begin(), all.end(), 0);
  const bool names_items =
      !options_.item_columns.empty() || !options_.list_columns.empty() || !options_.columns.empty();
  const auto is_ambiguous = [](const std::string& where) {
    return Condition(where).is_ambiguous();
  };
  if (!names_items || options_.transpose || std::ranges::any_of(options_.where, is_ambiguous) ||
      (options_.format == InputFormat::kLong && options_.basket_columns.empty() &&
       !options_.is_one_log()))
    return all;
  std::vector<std::size_t> named;
  for (const std::string& given : columns_given(options_)) {
    const std::size_t before = named.size();
    std::ranges::copy_if(all, std::back_inserter(named), [&](std::size_t top) {
      return is_or_is_part_of(given, feed_.columns[top]);
    });
    if (named.size() == before || !is_column_name(given)) return all;
  }
  return named;
}

std::vector<std::size_t> TableColumns::tops_of(const std::vector<std::size_t>& columns) const {
  std::vector<std::size_t> tops;
  for (std::size_t at = 0; at < columns.size() && !feed_.columns.empty(); ++at)
    tops.push_back(tops_[columns[at]]);
  return tops;
}

void TableColumns::declare(const ArrowBatch* batch) {
  const auto declare_unread = [&](std::size_t end) {
    for (std::size_t top = tops_.empty() ? 0 : tops_.back() + 1; top < end; ++top) {
      columns_.push_back({feed_.columns[top]});
      tops_.push_back(top);
    }
  };
  for (const ArrowField& field : batch != nullptr ? batch->fields : std::span<const ArrowField>()) {
    declare_unread(std::min(field.top, feed_.columns.size()));
    columns_.push_back({field.name, cell_type_of(field.column)});
    if (options_.order_column || !options_.where.empty())
      columns_.back().ranked = field.column.ranked_values();
    tops_.push_back(field.top);
  }
  declare_unread(feed_.columns.size());
  container_ = arrow_container(feed_.container, columns_);
  if (batch != nullptr && batch->is_of_baskets) layout_ = layout_of_baskets();
}

// A caller has None for a missing item, so here no spelling means one unless --na says so.
FileLayout TableColumns::layout_of_baskets() const {
  const InputFormat format = options_.format;
  if (!columns_given(options_).empty() || options_.list_separator ||
      (format != InputFormat::kAuto && format != InputFormat::kBaskets &&
       format != InputFormat::kList)) {
    throw UsageError(fmt::format(
        "{}: options for the columns of a table cannot go with plain baskets", feed_.name));
  }
  FileLayout layout;
  layout.format = InputFormat::kList;
  layout.container = container_;
  layout.column_names = {"items"};
  layout.width = 1;
  layout.item_columns = {{0}};
  layout.has_lists = true;
  layout.empty_baskets = options_.empty_baskets;
  if (options_.missing) layout.missing = MissingValues(*options_.missing);
  return layout;
}

std::shared_ptr<const PlacedBatch> TableColumns::placed(ArrowBatch batch) const {
  static const ArrowColumn nulls;
  auto made = std::make_shared<PlacedBatch>(
      PlacedBatch{std::move(batch), std::vector(columns_.size(), &nulls)});
  for (const ArrowField& field : made->batch.fields) {
    const auto [first, last] = std::equal_range(tops_.begin(), tops_.end(), field.top);
    for (auto at = first - tops_.begin(); at < last - tops_.begin(); ++at) {
      if (columns_[at].name != field.name || made->columns[at] != &nulls) continue;
      made->columns[at] = &field.column;
      break;
    }
  }
  return made;
}

// The first rows declare the nested columns, and later frames may have others.
void TableColumns::refuse_if_missed(const ArrowField& field) const {
  if (!field.column.inner || field.column.leaf().kind == ArrowColumn::Kind::kNull) return;
  const auto [first, last] = std::equal_range(tops_.begin(), tops_.end(), field.top);
  bool is_wanted = !layout_;  // all rows so far were empty
  for (auto at = first - tops_.begin(); at < last - tops_.begin(); ++at) {
    if (columns_[at].name == field.name) return;
    const bool takes_all = layout_ && layout_->item_columns.empty() && options_.columns.empty();
    is_wanted |= std::ranges::count(item_columns_, at) > 0 &&
                 (takes_all || is_or_is_part_of(field.name, columns_[at].name));
  }
  if (!is_wanted && std::ranges::count(columns_given(options_), field.name) == 0) return;
  throw Error(fmt::format("{}: the column {} is not in the first rows; join them into one frame",
                          feed_.name, excerpt(field.name)));
}

void TableColumns::set_index_aside(FileLayout& layout) const {
  for (const std::size_t top : feed_.index_columns) {
    const std::size_t column = std::ranges::find(tops_, top) - tops_.begin();
    const auto asks_for_it = [&](const std::string& given) {
      return bare_name(given) == bare_name(feed_.columns[top]) ||
             given == fmt::to_string(column + 1);
    };
    if (column == tops_.size() || std::ranges::any_of(options_.columns, asks_for_it)) continue;
    layout.ignored.add(column);
    if (!layout.is_transposed) continue;
    // There it names the items, unless a column of text does.
    const std::size_t first = layout.item_columns.front().index;
    if (columns_[first].type == Cell::Type::kText || first == column) continue;
    ColumnSet baskets = layout.ignored.complement();
    if (std::ranges::count(feed_.index_columns, tops_[first]) == 0) baskets.add(first);
    layout.ignored = baskets.complement();
    layout.item_columns = {{column}};
  }
}

void TableColumns::settle(FileLayout& layout) {
  set_index_aside(layout);
  layout_ = layout;
  const ColumnSet used = layout.used_columns();
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    if (used.has(column)) used_.push_back(column);
    if (layout.item_columns.empty() && !layout.ignored.has(column)) item_columns_.push_back(column);
  }
  for (const ItemColumn& column : layout.item_columns) item_columns_.push_back(column.index);
}

void TableColumns::note_item_types(const TableSlice& slice) {
  unsigned types = 0;
  for (const std::size_t index : item_columns_) {
    const ArrowColumn& leaf = slice.column(index).leaf();
    if (leaf.kind == ArrowColumn::Kind::kNull || leaf.length == 0) continue;
    const bool is_onehot = layout_->format == InputFormat::kOneHot && !layout_->is_transposed;
    const bool is_renamed = options_.names_path || layout_->format == InputFormat::kCategories;
    const bool is_number =
        is_onehot ? feed_.has_numbers_for_names : cell_type_of(leaf) == Cell::Type::kNumber;
    types |= is_number && !is_renamed ? TableFeed::kNumbers : TableFeed::kText;
    if (leaf.had_numbers && !is_onehot && !is_renamed) types |= TableFeed::kNumbers;
  }
  feed_.item_types |= types;
}

Extent TableColumns::extent_of(const TableSlice& slice) const {
  Extent sum{slice.size(), 0};
  const auto add = [&](std::size_t index) {
    const Extent part = slice.column(index).extent(slice.begin, slice.end);
    sum = {sum.values + part.values, sum.bytes + part.bytes};
  };
  for (const std::size_t index : item_columns_) add(index);
  for (std::size_t index = 0; !layout_ && index < columns_.size(); ++index) add(index);
  return sum;
}

// Text that is split into a list has at most an item for each byte.
std::uint64_t TableColumns::words_of(const Extent& extent) const {
  const auto is_text = [&](std::size_t index) { return columns_[index].type != Cell::Type::kList; };
  const bool splits = layout_ && layout_->has_lists && std::ranges::any_of(item_columns_, is_text);
  return extent.values + (splits ? extent.bytes : extent.bytes / 16);
}

}  // namespace crop::internal
