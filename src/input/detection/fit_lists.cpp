// A basket a row, with its items as a list in one cell.
#include <fmt/format.h>

#include "input/detection/readings.hpp"

namespace crop::internal::detection {
namespace {

Reading list_reading(Score score, std::string reason, ColumnList columns) {
  return {.format = InputFormat::kList,
          .score = score,
          .reason = std::move(reason),
          .items = std::move(columns),
          .has_lists = true};
}

Readings fit_evident_lists(const Table& table) {
  const ColumnList& columns = table.columns;
  if (table.spills() || (table.text.has_spaces && !table.top.header)) return {};
  const ColumnProfile& last = table[columns.back()];
  const bool has_ids =
      columns.size() == 2 && table[columns[0]].is_coded() && !table[columns[0]].repeats();
  const ColumnList lists = best_of(columns, kOfferedLists, [&](std::size_t at) {
    const ColumnProfile& column = table[at];
    const Topic topic = column.meaning.topic;
    const bool is_lone = (columns.size() == 1 || has_ids) && at == columns.back();
    if ((column.kind != ColumnKind::kList && !(is_lone && column.list.sign != Sign::kNone)) ||
        column.filled == 0 || exceeds(table.profile.shared(at, columns), kHalf, column.filled))
      return 0;
    if (topic == Topic::kTime || topic == Topic::kAmount) return columns.size() <= 2 ? 1 : 0;
    return topic == Topic::kItem || column.meaning.is_list ? 4 : topic == Topic::kNone ? 3 : 2;
  });
  if (lists.empty()) {
    if (!has_ids || last.spaces < last.filled / 2 ||
        list_shape(table.profile.cells_of(columns[1]), ' ').sign != Sign::kFirm)
      return {};
    Reading words = list_reading(
        kShown, table.label(columns[1]) + " may hold lists with spaces between the items",
        {columns[1]});
    words.list_separator = ' ';
    return {words, long_reading(kShown, "", {columns[0]}, {columns[1]})};
  }
  const bool is_firm = table[lists[0]].list.sign == Sign::kFirm;
  const ColumnList others = without(columns, lists);
  if (!table.top.header && !others.empty() && table.are_all(&ColumnProfile::is_worded, others) &&
      (!is_firm || table.profile.overlap(columns)))
    return {};
  const Readings longs = fit_long(table);
  const Reading* by_rows =
      !longs.empty() && longs[0].score >= kNamed && table[longs[0].keys[0]].repeats() ? &longs[0]
                                                                                      : nullptr;
  const bool has_other_items = by_rows != nullptr && by_rows->items[0] != lists[0];
  // Beside a key that repeats, names like "Shirt | blue" are no lists.
  const Score score =
      by_rows != nullptr && !is_firm && (columns.size() == 2 || has_other_items) ? kRemote : kShown;
  Readings found;
  for (const std::size_t at : lists) {
    const bool is_aside = at != lists[0] && table[at].meaning.topic == Topic::kAttribute;
    found.push_back(list_reading(is_aside ? std::min(score, kPossible) : score,
                                 table.label(at) + " holds lists", {at}));
  }
  if (lists.size() > 1) {
    if (found[1].score == score) found[0].reason = "several columns hold lists";
    found.push_back(list_reading(std::min(score, kPossible), "", without(columns, others)));
  }
  if (by_rows == nullptr || by_rows->keys[0] == lists[0]) return found;
  // A customer has many baskets, but an order has one.
  const std::size_t key = by_rows->keys[0];
  const bool may_be_joined =
      table[key].meaning.topic != Topic::kPerson || !is_firm ||
      (has_other_items && table[by_rows->items[0]].meaning.topic == Topic::kItem);
  if (may_be_joined)
    found[0].reason =
        fmt::format("{} holds lists, but {} repeats", table.label(lists[0]), table.label(key));
  found.push_back(long_reading(may_be_joined ? score : kPossible, "", {key}, {lists[0]}));
  found.back().has_lists = true;
  return found;
}

}  // namespace

Readings fit_lists(const Table& table) {
  Readings found = fit_evident_lists(table);
  const auto splits = [&](std::size_t at) { return static_cast<int>(table[at].list.sign); };
  for (const std::size_t at : table.spills() ? ColumnList() : best_of(table.columns, 2, splits))
    found.push_back(list_reading(kRemote, "", {at}));
  return found;
}

}  // namespace crop::internal::detection
