// The tables that have the items of a basket as a list in one cell.
#include <fmt/format.h>

#include <algorithm>

#include "input/detection/readings.hpp"

namespace crop::internal {
namespace {

Proposal list_proposal(const TableFacts& table, std::size_t column,
                       std::optional<char> separator = {}) {
  return {.format = InputFormat::kList,
          .meaning = "a basket a row, from the list in " + table.label(column),
          .item_column = column,
          .has_lists = true,
          .list_separator = separator};
}

// The lists that may hold items, the likeliest first.
ColumnList list_columns(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const bool is_lone = table.columns.size() == 1 ||
                       (table.columns.size() == 2 && profile[table.columns[0]].is_coded() &&
                        !profile[table.columns[0]].repeats());
  return best_columns(table.columns, 4, [&](std::size_t at) {
    const ColumnProfile& column = profile[at];
    const bool is_list =
        column.kind == ColumnKind::kList ||
        (is_lone && at == table.columns.back() && column.list.sign != ListShape::Sign::kNone);
    if (!is_list || column.filled == 0 || profile.shared(at, without(table.columns, {at})) > 0.5)
      return 0;
    if (column.hint == NameHint::kTime || column.hint == NameHint::kAmount)
      return table.columns.size() <= 2 ? 1 : 0;
    return column.hint == NameHint::kItem || names_list(column.name) ? 4
           : column.hint == NameHint::kNone                          ? 3
                                                                     : 2;
  });
}

}  // namespace

std::optional<Verdict> judge_lists(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const ColumnList lists = list_columns(table);
  if (lists.empty()) {
    // An id, and words between spaces.
    const std::size_t last = table.columns.back();
    const bool has_ids = table.columns.size() == 2 && !profile[table.columns[0]].repeats() &&
                         profile[table.columns[0]].is_coded() &&
                         !profile[table.columns[0]].is_grouped();
    if (!has_ids || profile[last].spaces < profile[last].filled / 2 ||
        list_shape(profile.cells_of(last), ' ').sign != ListShape::Sign::kFirm)
      return std::nullopt;
    return Verdict{
        Verdict::Action::kAsk,
        fmt::format("{} may hold lists with spaces between the items", table.label(last)),
        {list_proposal(table, last, ' '), long_proposal(table, {table.columns[0]}, last)}};
  }
  const ColumnProfile& list = profile[lists[0]];
  const bool is_firm = list.list.sign == ListShape::Sign::kFirm;
  const std::optional<Verdict> named_long = judge_named_long(table);
  const bool has_repeating_key =
      named_long && profile[named_long->proposals[0].basket_columns[0]].repeats();
  // Names like "Shirt | blue" are no lists.
  if (!is_firm && has_repeating_key &&
      (table.columns.size() == 2 || named_long->proposals[0].item_column != lists[0]))
    return std::nullopt;
  const ColumnList others = without(table.columns, lists);
  const auto may_be_items = [&](std::size_t at) { return profile[at].is_worded(); };
  const bool has_only_names =
      table.header == nullptr && !others.empty() && std::ranges::all_of(others, may_be_items);
  if (has_only_names && (!is_firm || profile.overlap(table.columns))) return std::nullopt;

  Verdict verdict{Verdict::Action::kRead, table.label(lists[0]) + " holds lists", {}};
  for (const std::size_t column : lists) verdict.proposals.push_back(list_proposal(table, column));
  const auto is_rival = [&](std::size_t at) {
    return at != lists[0] && profile[at].hint != NameHint::kAttribute;
  };
  if (std::ranges::any_of(lists, is_rival))
    verdict = {Verdict::Action::kAsk, "several columns hold lists", verdict.proposals};
  if (!has_repeating_key) return verdict;
  const Proposal& by_rows = named_long->proposals[0];
  const std::size_t key = by_rows.basket_columns[0];
  Proposal joined = long_proposal(table, {key}, lists[0]);
  joined.has_lists = true;
  joined.meaning = fmt::format("a basket for each {}, from all its lists in {}", table.label(key),
                               table.label(lists[0]));
  verdict.proposals.push_back(joined);
  // A customer has many baskets, but an order has one.
  const bool has_other_items =
      by_rows.item_column != lists[0] && profile[*by_rows.item_column].hint == NameHint::kItem;
  if (profile[key].hint != NameHint::kPerson || has_other_items || !is_firm) {
    verdict.action = Verdict::Action::kAsk;
    verdict.reason =
        fmt::format("{} holds lists, but {} repeats", table.label(lists[0]), table.label(key));
    if (!table.sample.list_columns.has(*by_rows.item_column) &&
        (has_other_items || list.list.separator))
      verdict.proposals.push_back(by_rows);
  }
  return verdict;
}

}  // namespace crop::internal
