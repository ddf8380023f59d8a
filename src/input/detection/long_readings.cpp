// The tables that name their items in one column: a row for each item, or a list in a cell.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/detection/readings.hpp"
#include "input/rows/numbers.hpp"

namespace crop::internal {
namespace {

using Action = Verdict::Action;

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

// The best few, of those above 0.
template <class Score>
ColumnList best_columns(const ColumnList& columns, std::size_t most, Score score) {
  constexpr std::size_t kMostScored = 64;
  std::vector<std::pair<int, std::size_t>> scored;
  for (const std::size_t column : std::span(columns).first(std::min(columns.size(), kMostScored))) {
    if (const int points = score(column); points > 0) scored.emplace_back(-points, column);
  }
  std::ranges::sort(scored);
  ColumnList best;
  for (std::size_t at = 0; at < std::min(scored.size(), most); ++at)
    best.push_back(scored[at].second);
  return best;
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

bool is_rating(const ColumnProfile& column) {
  constexpr double kTopOfScale = 10;
  return column.is_numeric() && column.highest <= kTopOfScale &&
         (column.fractions > 0 || column.distinct <= 11);
}

// The chance that baskets of three would all end in a number no higher than any in `rating` is.
double chance_of_small_ends(const TableFacts& table, const ColumnList& columns) {
  double chance = 1;
  const double highest = std::max(table.profile[columns[2]].highest, 5.0);
  for (const SampleRow& row : table.data) {
    const auto is_small = [&](std::size_t at) {
      const std::optional<Number> number = number_in(row.cell(at));
      return number && number->value <= highest;
    };
    chance *=
        static_cast<double>(std::count_if(columns.begin(), columns.begin() + 3, is_small)) / 3;
  }
  return chance;
}

bool are_ascending(const TableFacts& table) {
  return std::ranges::all_of(table.data, [&](const SampleRow& row) {
    double previous = -1;
    return std::ranges::all_of(table.columns, [&](std::size_t at) {
      const std::optional<Number> number = number_in(row.cell(at));
      return number && std::exchange(previous, number->value) < number->value;
    });
  });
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
    return Verdict{Action::kRead,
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
  return Verdict{is_sure ? Action::kRead : Action::kAsk,
                 is_sure ? fmt::format("{} repeats, and is named like a basket",
                                       table.label(proposals[0].basket_columns[0]))
                         : "looks like a table with a row for each item of a basket",
                 proposals};
}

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
        Action::kAsk,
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

  Verdict verdict{Action::kRead, table.label(lists[0]) + " holds lists", {}};
  for (const std::size_t column : lists) verdict.proposals.push_back(list_proposal(table, column));
  const auto is_rival = [&](std::size_t at) {
    return at != lists[0] && profile[at].hint != NameHint::kAttribute;
  };
  if (std::ranges::any_of(lists, is_rival))
    verdict = {Action::kAsk, "several columns hold lists", verdict.proposals};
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
    verdict.action = Action::kAsk;
    verdict.reason =
        fmt::format("{} holds lists, but {} repeats", table.label(lists[0]), table.label(key));
    if (!table.sample.list_columns.has(*by_rows.item_column) &&
        (has_other_items || list.list.separator))
      verdict.proposals.push_back(by_rows);
  }
  return verdict;
}

std::optional<Verdict> judge_ratings(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const ColumnList& columns = table.columns;
  if (columns.size() < 3 || columns.size() > 4 || profile.rows() < 2 ||
      !table.options.columns.empty())
    return std::nullopt;
  const ColumnProfile& user = profile[columns[0]];
  const ColumnProfile& item = profile[columns[1]];
  const ColumnProfile& third = profile[columns[2]];
  const auto is_time = [](const ColumnProfile& column) {
    return column.kind == ColumnKind::kDate ||
           (column.filled > 0 && column.timestamps == column.filled);
  };
  const auto is_id = [&](const ColumnProfile& column) {
    return column.filled == profile.rows() && column.fractions == 0 &&
           column.kind != ColumnKind::kDate;
  };
  const bool has_time = is_time(profile[columns.back()]) &&
                        (!is_time(user) || user.kind == ColumnKind::kDate) &&
                        (!is_time(item) || columns.size() == 4 || third.kind == ColumnKind::kDate);
  const bool has_value =
      third.is_numeric() && 10 * third.filled >= 9 * profile.rows() && !is_time(third);
  if (!is_id(user) || !is_id(item) ||
      !(columns.size() == 4 ? has_time && has_value : has_time || has_value))
    return std::nullopt;
  if (10 * profile.distinct_pairs(columns[0], columns[1]) < (has_time ? 5 : 9) * profile.rows())
    return std::nullopt;

  // Between spaces, three new words a line are more likely baskets.
  if (table.sample.is_trial && !user.repeats() && !item.repeats() && !is_rating(third))
    return std::nullopt;

  const Proposal by_user = long_proposal(table, {columns[0]}, columns[1]);
  const Proposal by_item = long_proposal(table, {columns[1]}, columns[0]);
  const Proposal as_pairs{
      InputFormat::kBaskets,
      fmt::format("a basket a row, of {} and {}", table.label(columns[0]), table.label(columns[1])),
      {columns.begin() + 2, columns.end()}};
  const Proposal as_baskets{InputFormat::kBaskets, "a basket a row, of all its cells"};
  const std::string reason = "the rows look like a user, an item and a rating, a count or a time";
  const bool are_numbers = user.is_numeric() && item.is_numeric();
  const bool is_plain = has_time || third.fractions > 0 || !are_numbers;
  if (!is_plain && are_ascending(table)) return std::nullopt;
  if (!user.is_coded() && profile.overlap({columns[0], columns[1]}))
    return Verdict{Action::kAsk, "the rows look like two names and a weight", {as_pairs, by_user}};
  const double chance = has_time || third.fractions > 0 ? 0
                        : is_rating(third)              ? chance_of_small_ends(table, columns)
                                                        : 1;
  if (chance < 0.02 &&
      (user.repeats() || item.repeats() || has_time || third.fractions > 0 ||
       profile.rows() >= kRowsToTrust) &&
      (third.repeats() || has_time || profile.rows() < kRowsToTrust)) {
    const bool is_sure = user.repeats() && !(item.is_grouped() && !user.is_grouped()) &&
                         table.header == nullptr &&
                         (chance < 1e-6 && (has_time || is_rating(third)));
    if (is_sure) return Verdict{Action::kRead, reason, {by_user, by_item, as_pairs}};
    return Verdict{Action::kAsk, reason, {by_user, by_item, as_baskets}, true};
  }
  // Small ids look like small ratings, and play counts like ids. What is left is the users' order.
  const auto number_of_user = [&](const SampleRow& row) {
    return number_in(row.cell(columns[0])).value_or(Number{}).value;
  };
  if (are_numbers && profile.rows() < kRowsToTrust && is_rating(item) &&
      !std::ranges::is_sorted(table.data, {}, number_of_user))
    return std::nullopt;
  const bool is_sorted_by_user = user.is_grouped() && 4 * user.distinct <= 3 * user.filled &&
                                 user.distinct > 1 &&
                                 profile.distinct_pairs(columns[0], columns[1]) == profile.rows();
  if (is_sorted_by_user && profile.rows_with_repeats(columns) > 0 && is_rating(third))
    return Verdict{Action::kAsk, reason, {by_user, as_baskets}, true};
  if (is_sorted_by_user && profile.rows() >= 4 &&
      (is_rating(third) || profile.rows() >= kRowsToTrust))
    return Verdict{Action::kWarn, reason, {as_baskets, by_user}};
  return std::nullopt;
}

}  // namespace crop::internal
