#include "input/detection/readings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "input/rows/numbers.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kRowsToTrust = 20;

Proposal baskets_without(ColumnList left_out = {}) {
  return {
      InputFormat::kBaskets,
      left_out.empty() ? "a basket a row, of all its cells" : "a basket a row, of its other cells",
      std::move(left_out)};
}

Verdict read_baskets(std::string reason, ColumnList left_out = {}) {
  return {Verdict::Action::kRead, std::move(reason), {baskets_without(std::move(left_out))}};
}

Verdict warn_of(std::string doubt, Proposal other) {
  return {Verdict::Action::kWarn, std::move(doubt), {baskets_without(), std::move(other)}};
}

// Every table layout that could be meant, and last the rows as they are.
Verdict ask_among_all(const TableFacts& table, std::string reason, bool categories_first = false) {
  Verdict verdict{Verdict::Action::kAsk, std::move(reason), propose_long(table)};
  if (const std::optional<Proposal> categories = propose_categories(table)) {
    categories_first |=
        table.columns.size() > 5 && 2 * categories->left_out.size() <= table.columns.size();
    verdict.proposals.insert(categories_first ? verdict.proposals.begin() : verdict.proposals.end(),
                             *categories);
  }
  if (table.header != nullptr || verdict.proposals.empty())
    verdict.proposals.push_back(baskets_without());
  return verdict;
}

bool is_measured(const ColumnProfile& column) {
  return column.kind == ColumnKind::kDate || column.kind == ColumnKind::kNumber ||
         column.kind == ColumnKind::kText;
}

// Whether all the columns could hold items of one sort.
bool are_of_one_kind(const TableProfile& profile, const ColumnList& columns) {
  const auto count = [&](auto test) {
    return static_cast<std::size_t>(std::ranges::count_if(columns, [&](std::size_t at) {
      return 2 * profile[at].filled >= profile.rows() && test(profile[at]);
    }));
  };
  const std::size_t measured = count(is_measured);
  // Codes like 250.01 recur, and measurements do not.
  if (measured > 0)
    return measured == count([](const ColumnProfile&) { return true; }) &&
           profile.overlap(columns) && profile.bias(columns) < 2 &&
           2 * profile.distinct_values(columns) < columns.size() * profile.rows();
  return profile.rows() < 3 ||
         count([](const ColumnProfile& column) { return column.is_coded(); }) == 0 ||
         count([](const ColumnProfile& column) { return column.is_worded(); }) == 0;
}

// Baskets seldom hold an item twice, unless they are sequences from one large stock of items.
bool have_own_values(const TableProfile& profile, const ColumnList& columns) {
  constexpr double kClearBias = 1.5;
  const std::size_t repeating = profile.rows_with_repeats(columns);
  if (profile.rows() < 4 || columns.size() < 3 || 4 * repeating <= profile.rows()) return false;
  const bool all_are_few = std::ranges::all_of(columns, [&](std::size_t at) {
    return profile[at].has_few_values() || profile[at].filled < 2;
  });
  return all_are_few &&
         (profile.distinct_values(columns) < columns.size() || profile.bias(columns) > kClearBias);
}

bool starts_with_counts(const TableFacts& table) {
  const auto counts_rest = [](const SampleRow& row) {
    return canonical_number(row.cell(0)) == row.filled - 1;
  };
  return table.data.size() >= 5 && table.profile[0].distinct > 1 &&
         std::ranges::all_of(table.data, counts_rest);
}

std::optional<Verdict> doubt_first_column(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  if (table.sample.has_spaces || (table.expects_baskets() && table.options.header != true) ||
      profile.width() < 2 || profile.rows() < 3)
    return std::nullopt;
  const ColumnProfile& first = profile[0];
  const bool has_ids =
      20 * first.with_digit >= 19 * profile.rows() &&
      (profile[1].is_worded()
           ? !first.repeats() || profile.rows() >= kRowsToTrust || first.kind == ColumnKind::kDate
           : (first.counts_up && profile.rows() >= kRowsToTrust / 2) ||
                 (first.kind == ColumnKind::kDate && profile[1].kind != ColumnKind::kDate) ||
                 (!first.repeats() && !first.is_numeric() && profile[1].is_numeric()));
  if (!has_ids && !starts_with_counts(table)) return std::nullopt;
  ColumnList left_out{0};
  for (std::size_t at = 1; at + 1 < profile.width() && (profile[at].kind == ColumnKind::kDate);
       ++at)
    left_out.push_back(at);
  return warn_of("column 1 looks like ids, dates or counts, but is read as items",
                 baskets_without(left_out));
}

Verdict with_first_column_doubted(const Verdict& verdict, const TableFacts& table) {
  const Proposal& chosen = verdict.proposals[0];
  const bool reads_all = verdict.action == Verdict::Action::kRead &&
                         chosen.format == InputFormat::kBaskets && chosen.left_out.empty() &&
                         verdict.proposals.size() == 1;
  return reads_all ? doubt_first_column(table).value_or(verdict) : verdict;
}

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

// A header, and rows that are longer than it or of many lengths.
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

// Two or three columns of one kind, of which the first may tell the basket.
bool has_signs_of_long(const TableFacts& table) {
  constexpr std::size_t kFewValues = 5;
  const TableProfile& profile = table.profile;
  if (table.columns.size() > (table.sample.has_spaces ? 2 : 3) || !table.options.columns.empty())
    return false;
  const ColumnList both{table.columns[0], table.columns[1]};
  const ColumnProfile& key = profile[both[0]];
  const ColumnProfile& item = profile[both[1]];
  if (10 * std::min(key.filled, item.filled) < 9 * profile.rows()) return false;
  const bool is_grouped = key.runs == key.distinct && key.repeats() && key.distinct > 1;
  const bool are_two_apart = table.columns.size() == 2 && profile.are_apart(both);
  const bool are_unique = profile.distinct_pairs(both[0], both[1]) == profile.rows();
  if (profile.rows() >= kRowsToTrust && key.distinct >= kFewValues && item.distinct >= kFewValues &&
      3 * key.distinct <= 2 * key.filled) {
    if ((is_grouped && 2 * item.runs > 3 * key.runs) || are_two_apart) return true;
  }
  if (table.columns.size() > 2) return false;
  // A list of links has the same ids on both sides, or the lower one first.
  const auto is_ordered = [&](const SampleRow& row) {
    return item_less(row.cell(both[0]), row.cell(both[1]));
  };
  const bool has_loops = profile.rows_with_repeats(both) > 0;
  if (profile.rows() >= kRowsToTrust && key.repeats() &&
      10 * profile.distinct_pairs(both[0], both[1]) >= 9 * profile.rows() &&
      profile.bias(both) > 2 && (are_two_apart || !std::ranges::all_of(table.data, is_ordered))) {
    return true;
  }
  return is_grouped && are_unique && key.is_coded() &&
         profile.rows() >= (table.sample.has_spaces ? 6 : 4) && (are_two_apart || has_loops);
}

Verdict judge_unnamed(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const ColumnList& columns = table.columns;
  if (auto verdict = judge_ratings(table)) return *verdict;
  const bool is_padded =
      10 * std::min(profile[columns[0]].filled, profile[columns[1]].filled) < 9 * profile.rows();
  const auto count_zeros = [&](std::size_t sum, std::size_t at) { return sum + profile[at].zeros; };
  const bool are_numbers =
      std::ranges::all_of(columns, [&](std::size_t at) { return profile[at].is_numeric(); });
  if (are_numbers && profile.rows() > 2 && columns.size() > 2 &&
      5 * std::accumulate(columns.begin(), columns.end(), std::size_t{0}, count_zeros) >
          columns.size() * profile.rows() &&
      4 * profile.rows_with_repeats(columns) > profile.rows()) {
    Proposal padded = baskets_without();
    padded.meaning = "a basket a row, padded with zeros";
    padded.missing = "0";
    Verdict verdict{
        Verdict::Action::kAsk,
        "its rows have many zeros",
        {{InputFormat::kOneHot, "a basket a row, of the columns whose number is above 0",
          label_columns(table)},
         padded}};
    const auto ends_in_zeros = [](const SampleRow& row) {
      return std::ranges::is_partitioned(std::span(row.cells).first(row.reach),
                                         [](std::string_view cell) { return cell != "0"; });
    };
    if (std::ranges::all_of(table.data, ends_in_zeros))
      std::swap(verdict.proposals[0], verdict.proposals[1]);
    if (const auto categories = propose_categories(table)) verdict.proposals.push_back(*categories);
    return verdict;
  }
  if (have_own_values(profile, columns))
    return ask_among_all(table, "its columns have values of their own, which repeat within a row",
                         true);
  if (!are_of_one_kind(profile, columns) && profile.rows() > 2) {
    const bool has_key = std::ranges::any_of(columns, [&](std::size_t at) {
      return profile[at].is_coded() && profile[at].distinct > 1 &&
             (profile[at].repeats() || columns.size() == 2);
    });
    const bool has_measures = std::ranges::any_of(columns, [&](std::size_t at) {
      return is_measured(profile[at]) && profile[at].kind != ColumnKind::kText;
    });
    if (auto verdict = doubt_first_column(table);
        verdict && (is_padded || !has_key ||
                    (columns.size() > 2 && profile.overlap({columns.begin() + 1, columns.end()}))))
      return *verdict;
    const bool has_words = std::ranges::any_of(columns, [&](std::size_t at) {
      return profile[at].is_worded() && profile[at].distinct > 1;
    });
    // Lines of words, as in a log, often have a fixed form.
    const bool is_plain_words = table.sample.is_trial && columns.size() > 2 && !has_measures &&
                                !profile[columns[0]].is_grouped();
    // Attributes like "1st,adult,male", whose rows recur as those of a long table do not.
    const bool are_attributes =
        !has_measures && profile.are_apart(columns) && profile.rows() >= kRowsToTrust &&
        std::ranges::all_of(columns,
                            [&](std::size_t at) { return profile[at].has_few_values(); }) &&
        4 * profile.distinct_pairs(columns[0], columns[1]) < profile.rows() &&
        !profile[columns[0]].is_numeric();
    const ColumnList numbers = table.columns_where(
        [](const ColumnProfile& column, std::size_t /*at*/) { return column.is_numeric(); });
    if (!is_padded && !has_key && !has_measures && !table.sample.is_trial && !numbers.empty()) {
      return warn_of(
          table.label(numbers[0]) + " holds only numbers, unlike the others, but is read as items",
          baskets_without(numbers));
    }
    if (!is_padded && !is_plain_words && !are_attributes &&
        ((has_key && has_words) || has_measures)) {
      Verdict verdict = ask_among_all(table,
                                      "its columns hold values of different kinds, as in a table "
                                      "with a row for each item of a basket");
      if (columns.size() == 2 && !has_measures) {
        const bool is_reversed =
            !profile[columns[0]].is_coded() && !profile[columns[0]].is_grouped();
        verdict.proposals = {
            long_proposal(table, {columns[is_reversed ? 1 : 0]}, columns[is_reversed ? 0 : 1])};
        if (!profile[columns[0]].is_coded())
          verdict.proposals.push_back(
              long_proposal(table, {columns[is_reversed ? 0 : 1]}, columns[is_reversed ? 1 : 0]));
      }
      return verdict;
    }
  }
  if (auto verdict = doubt_first_column(table)) return *verdict;
  if (has_signs_of_long(table))
    return warn_of("looks like a table with a row for each item of a basket",
                   long_proposal(table, {columns[0]}, columns[1]));
  const auto is_on_scale = [&](std::size_t at) {
    return profile[at].is_numeric() && profile[at].highest <= 7;
  };
  if (columns.size() > 2 && profile.rows() >= kRowsToTrust &&
      std::ranges::all_of(columns, is_on_scale) &&
      2 * profile.rows_with_repeats(columns) > profile.rows()) {
    if (const auto categories = propose_categories(table))
      return warn_of("its rows look like answers on a scale", *categories);
  }
  return read_baskets(profile.are_apart(columns)
                          ? "no value is in two columns, so each cell can stand for itself"
                          : "its columns are interchangeable");
}

}  // namespace

std::string TableFacts::label(std::size_t column) const {
  const std::string_view name = header != nullptr ? header->cell(column) : "";
  return name.empty() ? fmt::format("column {}", column + 1) : excerpt(name);
}

ColumnList without(ColumnList columns, const ColumnList& others) {
  ColumnList sorted = others;
  std::ranges::sort(sorted);
  std::erase_if(columns,
                [&](std::size_t column) { return std::ranges::binary_search(sorted, column); });
  return columns;
}

Verdict judge_table(const TableFacts& table) {
  if (table.sample.schema.rows_are_baskets) return read_baskets("each record is an array");
  if (table.columns.empty()) return read_baskets("it has no cells to go by");
  if (table.header == nullptr && !table.is_fixed)
    return doubt_first_column(table).value_or(read_baskets("the rows have many lengths"));
  if (table.header != nullptr && !fit_in_width(table.data, table.header->reach))
    return with_first_column_doubted(judge_ragged(table), table);
  if (table.data.empty())
    return judge_named_long(table).value_or(read_baskets("it has no rows to go by"));
  if (auto verdict =
          table.sample.has_spaces && table.header == nullptr ? std::nullopt : judge_lists(table)) {
    if (auto flags = judge_flags(table); flags && flags->action != Verdict::Action::kAsk) {
      verdict->action = Verdict::Action::kAsk;
      verdict->reason = "it has both lists and columns of yes and no";
      verdict->proposals.push_back(flags->proposals[0]);
    }
    return *verdict;
  }
  if (auto verdict = judge_flags(table)) return *verdict;
  if (table.columns.size() < 2) return read_baskets("it has one column");
  if (table.header == nullptr) return judge_unnamed(table);
  const bool has_names_only = table.sample.schema.columns.empty() && !table.is_fixed;
  return with_first_column_doubted(
      has_names_only && !judge_named_long(table) ? judge_ragged(table) : judge_named(table), table);
}

}  // namespace crop::internal
