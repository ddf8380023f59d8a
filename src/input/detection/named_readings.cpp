// The tables with a header that hold no lists or flags.
#include <fmt/format.h>

#include <algorithm>

#include "input/detection/readings.hpp"

namespace crop::internal {
namespace {

// Columns in front of the items that the header or their kind sets apart.
ColumnList leading_columns(const TableFacts& table, std::size_t first_item) {
  const TableProfile& profile = table.profile;
  if (!table.options.ignore_columns.empty() || !table.options.columns.empty()) return {};
  const ColumnList items = table.columns_where(
      [&](const ColumnProfile& /*column*/, std::size_t at) { return at >= first_item; });
  return table.columns_where([&](const ColumnProfile& column, std::size_t at) {
    const bool holds_ids = (column.name.empty() || names_basket(column.name)) &&
                           20 * column.distinct >= 19 * profile.rows();
    if (at == 0 && (holds_ids || starts_with_counts(table))) return true;
    if (at >= first_item || column.filled == 0) return false;
    const bool is_named_otherwise =
        (column.hint != NameHint::kNone && column.hint != NameHint::kItem) || names_id(column.name);
    return is_named_otherwise || !are_of_one_kind(profile, {at, items.empty() ? at : items[0]}) ||
           column.kind == ColumnKind::kRowNumber;
  });
}

// Two columns under names that say nothing of baskets.
Verdict judge_two_named(const TableFacts& table, const ColumnList& both, const ColumnList& labels) {
  const TableProfile& profile = table.profile;
  const Proposal as_pairs = baskets_without(labels);
  const bool is_alike = are_of_one_kind(profile, both);
  if (is_alike && profile[both[0]].is_worded() && profile.overlap(both))
    return read_baskets("both columns hold the same names", labels);
  Verdict verdict{
      Verdict::Action::kAsk,
      "either column could tell the basket",
      {long_proposal(table, {both[0]}, both[1]), long_proposal(table, {both[1]}, both[0])}};
  if (profile[both[1]].is_grouped() && !profile[both[0]].is_grouped())
    std::swap(verdict.proposals[0], verdict.proposals[1]);
  if (is_alike &&
      (table.expects_baskets() ||
       (!profile[both[0]].repeats() && !profile[both[1]].repeats() &&
        profile[both[0]].hint == NameHint::kNone && profile[both[1]].hint == NameHint::kNone))) {
    const bool looks_long = profile.rows() >= kRowsToTrust && profile[both[0]].is_grouped() &&
                            table.options.columns.empty();
    if (looks_long)
      return {Verdict::Action::kWarn,
              "looks like a table with a row for each item of a basket",
              {as_pairs, verdict.proposals[0]}};
    return read_baskets("nothing sets its two columns apart", labels);
  }
  if (const std::optional<Proposal> categories = propose_categories(table)) {
    const bool rows_recur = 2 * profile.distinct_pairs(both[0], both[1]) <= profile.rows();
    verdict.proposals.insert(rows_recur ? verdict.proposals.begin() : verdict.proposals.end(),
                             *categories);
  }
  verdict.proposals.push_back(as_pairs);
  return verdict;
}

std::optional<Verdict> judge_edges(const TableFacts& table) {
  const ColumnList& columns = table.columns;
  for (std::size_t at = 0; at + 1 < std::min<std::size_t>(columns.size(), 3); ++at) {
    const ColumnList ends{columns[at], columns[at + 1]};
    if (!name_ends_of_edge(table.profile[ends[0]].name, table.profile[ends[1]].name)) continue;
    const ColumnList others = without(columns, ends);
    const auto is_end_too = [&](std::size_t other) {
      return other == ends[1] + 1 &&
             (name_ends_of_edge(table.profile[ends[1]].name, table.profile[other].name) ||
              table.profile[other].name.size() == 1);
    };
    if (std::ranges::any_of(others, is_end_too) ||
        (!others.empty() && table.expects_baskets() && are_of_one_kind(table.profile, columns)))
      return std::nullopt;
    Verdict verdict = read_baskets("its columns are named like the two ends of a link", others);
    verdict.proposals[0].meaning =
        fmt::format("a basket a row, of {} and {}", table.label(ends[0]), table.label(ends[1]));
    verdict.proposals.push_back(long_proposal(table, {ends[0]}, ends[1]));
    return verdict;
  }
  return std::nullopt;
}

}  // namespace

Verdict judge_named(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const std::optional<std::size_t> numbered = first_numbered_name(*table.header);
  if (numbered) {
    const ColumnList leading = leading_columns(table, *numbered);
    const ColumnList items = without(table.columns, leading);
    const bool are_answers =
        hint_of(table.header->cell(*numbered)) != NameHint::kItem && !table.expects_baskets() &&
        (have_own_values(profile, items) || !are_of_one_kind(profile, items) ||
         (items.size() > 2 && 2 * profile.rows_with_repeats(items) > profile.rows() &&
          profile.distinct_values(items) <= 11));
    if (!are_answers) return read_baskets("its columns are numbered", leading);
    return ask_among_all(table, "its numbered columns hold values that repeat within a row", true);
  }
  if (auto verdict = judge_edges(table)) return *verdict;
  if (auto verdict = judge_named_long(table)) return *verdict;
  const ColumnList ids = table.columns_where([&](const ColumnProfile& column, std::size_t at) {
    const bool is_named = column.name.empty() || names_basket(column.name) || names_id(column.name);
    return at == table.columns[0] && table.columns.size() > 1 && !column.repeats() &&
           column.filled == profile.rows() &&
           (is_named || (column.kind == ColumnKind::kRowNumber && table.columns.size() > 2 &&
                         (profile.rows() >= 10 || profile[table.columns[1]].is_worded())));
  });
  const ColumnList rest = without(table.columns, ids);
  if (rest.size() < 2) return read_baskets("it has one column of items", ids);
  if (rest.size() == 2 && ids.empty()) return judge_two_named(table, rest, ids);
  if (auto verdict = table.expects_baskets() ? std::nullopt : judge_ratings(table)) return *verdict;

  if (auto verdict =
          table.expects_baskets() && ids.empty() ? doubt_repeats(table, rest) : std::nullopt)
    return *verdict;
  const bool is_alike = are_of_one_kind(profile, rest) && !have_own_values(profile, rest);
  const bool is_padded =
      std::ranges::all_of(table.data,
                          [&](const SampleRow& row) { return row.filled + 1 >= row.reach; }) &&
      2 * profile[rest.back()].filled < profile.rows();
  const bool are_numbers = table.sample.is_numeric && profile.are_apart(rest) &&
                           std::ranges::none_of(rest, [&](std::size_t at) {
                             return profile[at].hint != NameHint::kNone;
                           });
  if (is_alike &&
      (table.expects_baskets() || is_padded || are_numbers ||
       (profile.overlap(rest) && 4 * profile.rows_with_repeats(rest) <= profile.rows()))) {
    return read_baskets("its columns hold items of one kind", ids);
  }
  const std::optional<Proposal> categories = propose_categories(table);
  const std::vector<Proposal> longs = propose_long(table);
  const auto has_new_item_each_row = [&](const Proposal& proposal) {
    const std::size_t key = proposal.basket_columns[0];
    return (profile[key].is_grouped() || key == rest[0]) && profile[key].repeats() &&
           10 * profile.distinct_pairs(key, *proposal.item_column) >= 9 * profile.rows();
  };
  const bool may_be_long = std::ranges::any_of(longs, has_new_item_each_row);
  if (categories && without(categories->left_out, label_columns(table)).empty() && !may_be_long &&
      profile.rows() >= 4 &&
      std::ranges::all_of(without(rest, categories->left_out), [&](std::size_t at) {
        return profile[at].repeats() || profile[at].kind == ColumnKind::kCategory ||
               profile[at].filled < 2;
      })) {
    return {Verdict::Action::kRead,
            "each column has a few values of its own",
            {*categories, baskets_without(ids)}};
  }
  Verdict verdict =
      ask_among_all(table, "its columns hold values of different kinds", !may_be_long);
  // Items in the last columns, after some that describe the basket.
  for (std::size_t first = 1; first + 1 < table.columns.size() && first < 8; ++first) {
    const ColumnList items(table.columns.begin() + static_cast<std::ptrdiff_t>(first),
                           table.columns.end());
    if (!profile[items[0]].is_worded() || !are_of_one_kind(profile, items) ||
        !profile.overlap(items) || 4 * profile.rows_with_repeats(items) > profile.rows())
      continue;
    verdict.proposals.insert(verdict.proposals.begin(),
                             baskets_without(without(table.columns, items)));
    return verdict;
  }
  if (!ids.empty()) verdict.proposals.back() = baskets_without(ids);
  return verdict;
}

Verdict judge_ragged(const TableFacts& table) {
  const std::size_t last_name = table.header->reach - 1;
  const bool spills = !fit_in_width(table.data, last_name + 1);
  if (spills && !first_numbered_name(*table.header)) {
    std::optional<Verdict> named_long = judge_named_long(table);
    if (named_long && table.profile[named_long->proposals[0].basket_columns[0]].repeats()) {
      named_long->action = Verdict::Action::kAsk;
      named_long->reason =
          "looks like a table with a row for each item of a basket, but some rows have too many "
          "cells";
      named_long->proposals.push_back(baskets_without(leading_columns(table, last_name)));
      return *named_long;
    }
    if (names_list(table.header->cell(last_name)) && !table.expects_baskets()) {
      return read_baskets("the items spill out of the last column",
                          table.columns_where([&](const ColumnProfile& /*column*/, std::size_t at) {
                            return at < last_name;
                          }));
    }
  }
  return read_baskets(
      "the rows have many lengths",
      leading_columns(table, first_numbered_name(*table.header).value_or(spills ? last_name : 0)));
}

}  // namespace crop::internal
