// The tables that have a row for each item of a basket.
#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "input/detection/readings.hpp"

namespace crop::internal {
namespace {

bool is_hinted_key(const ColumnProfile& column) {
  return column.hint == NameHint::kOrder || column.hint == NameHint::kPerson;
}

// 0 or less for a column that cannot tell the basket.
int key_score(const ColumnProfile& column, std::size_t rows) {
  const bool is_hinted = is_hinted_key(column);
  const bool is_plain = column.kind != ColumnKind::kList && column.kind != ColumnKind::kText &&
                        column.kind != ColumnKind::kNumber;
  if (!is_plain || column.hint == NameHint::kAmount || 2 * column.filled < rows ||
      column.kind == ColumnKind::kRowNumber)
    return 0;
  if (!is_hinted && (!column.repeats() || (column.distinct < 2 && !ends_as_id(column.name)) ||
                     (column.kind == ColumnKind::kFlag && rows > 8)))
    return 0;
  const bool has_huge_groups = column.filled > 30 * column.distinct && !column.is_grouped();
  return (column.hint == NameHint::kOrder ? 6
          : is_hinted                     ? 5
                                          : 0) +
         (column.repeats() ? 3 : 0) + (column.is_grouped() ? 3 : 0) +
         (ends_as_id(column.name) ? 1 : 0) + (column.is_coded() ? 1 : 0) -
         (has_huge_groups ? 3 : 0) - (column.kind == ColumnKind::kDate ? 2 : 0) -
         (column.hint == NameHint::kItem ? 3 : 0) - (column.hint == NameHint::kAttribute ? 2 : 0);
}

// The share of the further rows of a basket that bring a new value of `column`.
double variation(const TableProfile& profile, std::size_t key, std::size_t column) {
  const std::size_t further = profile[key].filled - profile[key].distinct;
  return further == 0
             ? 1
             : static_cast<double>(profile.distinct_pairs(key, column) - profile[key].distinct) /
                   static_cast<double>(further);
}

int item_score(const TableProfile& profile, std::size_t key, std::size_t at) {
  const ColumnProfile& column = profile[at];
  const bool is_hinted = column.hint == NameHint::kItem;
  const bool is_measure = column.kind == ColumnKind::kDate || column.kind == ColumnKind::kNumber ||
                          column.hint == NameHint::kAmount || column.hint == NameHint::kTime;
  if (at == key || is_measure || column.filled == 0) return 0;
  if (is_hinted)
    return column.kind == ColumnKind::kRowNumber && profile.rows() >= kRowsToTrust
               ? 0
               : 6 + (column.is_worded() ? 1 : 0);
  if (column.kind == ColumnKind::kText ||
      (profile.rows() > 8 &&
       (column.kind == ColumnKind::kFlag || column.kind == ColumnKind::kRowNumber)) ||
      variation(profile, key, at) < 0.25 || (column.timestamps == column.filled && at > 1)) {
    return 0;
  }
  const bool is_small_number = column.is_numeric() && column.has_few_values() && at > 1;
  return 2 + (column.is_worded() ? 1 : 0) + (ends_as_id(column.name) ? 1 : 0) +
         (variation(profile, key, at) > 0.8 ? 1 : 0) - (is_small_number ? 2 : 0) -
         (column.hint != NameHint::kNone ? 1 : 0);
}

// A date that may part the visits of one customer.
std::optional<std::size_t> parting_date(const TableFacts& table, std::size_t key) {
  for (const std::size_t at : table.columns) {
    const ColumnProfile& column = table.profile[at];
    const bool is_day = column.kind == ColumnKind::kDate ||
                        (column.hint == NameHint::kTime && column.timestamps == 0 &&
                         column.fractions == 0 && table.profile[key].hint == NameHint::kPerson);
    if (at == key || !is_day) continue;
    const bool varies = table.profile.distinct_pairs(key, at) > table.profile[key].distinct;
    if (varies || table.profile[key].hint == NameHint::kPerson) return at;
  }
  return std::nullopt;
}

}  // namespace

Proposal long_proposal(const TableFacts& table, const ColumnList& keys, std::size_t item) {
  const std::string key =
      table.label(keys[0]) + (keys.size() > 1 ? " and " + table.label(keys[1]) : "");
  return {
      .format = InputFormat::kLong,
      .meaning = fmt::format("a basket for each {}, with items from {}",
                             table.header != nullptr ? key : "value in " + key, table.label(item)),
      .basket_columns = keys,
      .item_column = item};
}

std::vector<Proposal> propose_long(const TableFacts& table) {
  constexpr std::size_t kMostProposals = 6;
  const TableProfile& profile = table.profile;
  std::vector<Proposal> proposals;
  if (!table.options.columns.empty()) return proposals;
  ColumnList keys = best_columns(
      table.columns, 3, [&](std::size_t at) { return key_score(profile[at], profile.rows()); });
  const auto is_hinted = [&](std::size_t at) { return is_hinted_key(profile[at]); };
  if (!keys.empty() && is_hinted(keys[0]) && profile[keys[0]].repeats())
    std::erase_if(keys, std::not_fn(is_hinted));
  // The "order" in add_to_cart_order is of another kind.
  const int best_score = keys.empty() ? 0 : key_score(profile[keys[0]], profile.rows());
  std::erase_if(keys, [&](std::size_t at) {
    return profile[at].hint == NameHint::kOrder &&
           key_score(profile[at], profile.rows()) + 3 < best_score;
  });
  for (const std::size_t key : keys) {
    ColumnList items = best_columns(table.columns, key == keys[0] ? 3 : 1,
                                    [&](std::size_t at) { return item_score(profile, key, at); });
    const auto names_items = [&](std::size_t at) { return profile[at].hint == NameHint::kItem; };
    if (!items.empty() && names_items(items[0])) std::erase_if(items, std::not_fn(names_items));
    const std::optional<std::size_t> date =
        is_hinted(key) ? parting_date(table, key) : std::nullopt;
    for (const std::size_t item : items) {
      if (date && item == items[0]) proposals.push_back(long_proposal(table, {key, *date}, item));
      proposals.push_back(long_proposal(table, {key}, item));
    }
  }
  if (proposals.size() > kMostProposals) proposals.resize(kMostProposals);
  return proposals;
}

std::optional<Verdict> judge_named_long(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const ColumnList named = table.columns_where(
      [](const ColumnProfile& column, std::size_t /*at*/) { return !column.name.empty(); });
  if (table.header == nullptr || !table.options.columns.empty()) return std::nullopt;
  if (named.size() == 2 && table.is_fixed &&
      (names_basket(profile[named[0]].name) || names_basket(profile[named[1]].name))) {
    const bool is_reversed = !names_basket(profile[named[0]].name);
    const Proposal first =
        long_proposal(table, {named[is_reversed ? 1 : 0]}, named[is_reversed ? 0 : 1]);
    return Verdict{Verdict::Action::kRead,
                   "one of its two columns is named like a basket",
                   {first, long_proposal(table, {*first.item_column}, first.basket_columns[0])}};
  }
  std::vector<Proposal> proposals = propose_long(table);
  if (proposals.empty()) return std::nullopt;
  const ColumnProfile& key = profile[proposals[0].basket_columns[0]];
  const ColumnProfile& item = profile[*proposals[0].item_column];
  const bool has_items = item.hint == NameHint::kItem;
  const bool is_pair = named.size() == 2 && key.is_grouped() && !item.is_grouped() &&
                       ends_as_id(key.name) && !ends_as_id(item.name);
  if (!is_pair && !(is_hinted_key(key) && (key.repeats() || has_items)) &&
      !(has_items && ends_as_id(key.name)))
    return std::nullopt;
  const bool is_sure = is_pair || (proposals.size() == 1 && is_hinted_key(key) && key.repeats() &&
                                   (has_items || named.size() == 2));
  return Verdict{is_sure ? Verdict::Action::kRead : Verdict::Action::kAsk,
                 is_sure ? fmt::format("{} repeats, and is named like a basket",
                                       table.label(proposals[0].basket_columns[0]))
                         : "looks like a table with a row for each item of a basket",
                 proposals};
}

}  // namespace crop::internal
