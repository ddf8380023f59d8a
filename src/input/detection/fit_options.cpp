// Completes options that name a layout, but not all its columns.
#include <fmt/format.h>

#include "base/error.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal::detection {
namespace {

// The only column left, or else those that `test` picks, or else all.
template <class Test>
ColumnList narrowed(const Table& table, const ColumnList& columns, Test test) {
  const ColumnList fitting = table.where(test, columns);
  return fitting.empty() ? columns : fitting;
}

ColumnList free_columns(const Table& table) {
  ColumnList columns =
      table.where([&](const auto& one) { return !table.top.header || !one.name.empty(); });
  if (table.top.header || columns.size() != 3) return columns;
  // Of a user, an item, a rating and a time, the options name one of the last two.
  const ColumnProfile& last = table[columns[2]];
  if (table.options.value_column
          ? last.holds_times()
          : table.options.order_column == "4" && last.is_numeric() && last.has_few_values())
    columns.pop_back();
  return columns;
}

}  // namespace

Readings fit_options(const Table& table, Reading told) {
  const InputOptions& options = table.options;
  told.score = Score::kShown;
  if (told.format != InputFormat::kLong && told.format != InputFormat::kList) {
    const bool is_onehot = told.format == InputFormat::kOneHot;
    const bool may_have_ids =
        is_onehot ? !options.transpose
                  : table.top.header && options.ignore_columns.empty() &&
                        !(table.text.has_spaces && told.format == InputFormat::kBaskets);
    if (!may_have_ids || !options.columns.empty()) return {told};
    told.left_out = table.where(
        [&](const ColumnProfile& one) {
          return is_onehot || (&one == &table[0] && !one.repeats() &&
                               (one.name.empty() || one.meaning.names_basket()));
        },
        label_columns(table));
    return {told};
  }
  const ColumnList free = without(without(free_columns(table), told.keys), told.items);
  const bool lacks_key =
      told.format == InputFormat::kLong && told.keys.empty() && !options.is_one_log();
  ColumnList keys =
      narrowed(table, free, [](const auto& one) { return one.meaning.names_basket(); });
  // Several item columns make a basket of each row, unless another column is named like one.
  if (lacks_key && told.items.size() > 1 && options.within == 0 && !options.order_column &&
      !options.weight_column && !options.value_column &&
      table.where([](const auto& one) { return one.meaning.is_key() || one.meaning.is_id; }, free)
          .empty()) {
    told.format = kList;
    return {told};
  }
  const auto is_item = [](const ColumnProfile& one) { return one.meaning.topic == Topic::kItem; };
  if (lacks_key && told.items.empty() && free.size() == 2)
    keys = {keys.size() == 2 && is_item(table[free[0]]) && !is_item(table[free[1]]) ? free[1]
                                                                                    : keys[0]};
  Readings found;
  if (lacks_key && keys.size() > 1 && told.items.empty()) {
    for (const Reading& other : fit_long(table)) {
      told.keys = other.keys;
      found.push_back(told);
      found.back().items = other.items;
    }
    if (found.size() > 1) return found;
    found.clear();
  }
  if (lacks_key)
    std::ranges::stable_sort(keys, std::greater(), [&](auto at) { return table[at].is_grouped(); });
  for (const std::size_t key : lacks_key ? keys : ColumnList{SIZE_MAX}) {
    if (lacks_key) told.keys = {key};
    if (!told.items.empty()) {
      found.push_back(told);
      continue;
    }
    ColumnList items = without(free, told.keys);
    items = told.has_lists ? narrowed(table, items,
                                      [](const auto& one) { return one.kind == ColumnKind::kList; })
                           : narrowed(table, narrowed(table, items, is_item),
                                      [](const auto& one) { return one.meaning.names_item(); });
    if (lacks_key && keys.size() > 1 && !items.empty()) items.resize(1);
    for (const std::size_t item : items) found.emplace_back(told).items = {item};
  }
  return found;
}

}  // namespace crop::internal::detection
