// The tables of one width that have no header, and no lists or flags.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "input/detection/readings.hpp"

namespace crop::internal {
namespace {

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
  const bool has_loops = profile.rows_with_repeats(both) > 0;
  if (profile.rows() >= kRowsToTrust && key.repeats() &&
      10 * profile.distinct_pairs(both[0], both[1]) >= 9 * profile.rows() &&
      profile.bias(both) > 2 && (are_two_apart || !profile.has_sorted_rows(both))) {
    return true;
  }
  return is_grouped && are_unique && key.is_coded() && 4 * key.distinct <= 3 * key.filled &&
         profile.rows() >= (table.sample.has_spaces ? 6 : 4) && (are_two_apart || has_loops);
}

}  // namespace

Verdict judge_unnamed(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const ColumnList& columns = table.columns;
  if (auto verdict = judge_ratings(table)) return *verdict;
  const bool is_padded =
      10 * std::min(profile[columns[0]].filled, profile[columns[1]].filled) < 9 * profile.rows();
  const auto count_zeros = [&](std::size_t sum, std::size_t at) { return sum + profile[at].zeros; };
  const bool are_numbers =
      std::ranges::all_of(columns, [&](std::size_t at) { return profile[at].is_numeric(); });
  // Neither quantities nor answers come in order within their rows.
  const bool are_sorted = profile.has_sorted_rows(columns);
  if (are_numbers && !are_sorted && profile.rows() > 2 && columns.size() > 2 &&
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
  if (auto verdict = doubt_repeats(table, columns)) {
    if (profile.rows() >= kRowsToTrust) return *verdict;
  } else if (have_own_values(profile, columns)) {
    return ask_among_all(table, "its columns have values of their own, which repeat within a row",
                         true);
  }
  // Codes like A11 beside plain numbers, of which one may mean two things in a row.
  const auto numeric =
      std::ranges::count_if(columns, [&](std::size_t at) { return profile[at].is_numeric(); });
  if (numeric > 1 && !are_numbers && profile.rows() >= kRowsToTrust &&
      4 * profile.rows_with_repeats(columns) > profile.rows() && profile.bias(columns) > 2) {
    return ask_among_all(table, "its columns have values of their own, which repeat within a row",
                         true);
  }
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
  if (columns.size() > 2 && !are_sorted && profile.rows() >= kRowsToTrust &&
      std::ranges::all_of(columns, is_on_scale) &&
      2 * profile.rows_with_repeats(columns) > profile.rows()) {
    if (const auto categories = propose_categories(table))
      return warn_of("its rows look like answers on a scale", *categories);
  }
  return read_baskets(profile.are_apart(columns)
                          ? "no value is in two columns, so each cell can stand for itself"
                          : "its columns are interchangeable");
}

}  // namespace crop::internal
