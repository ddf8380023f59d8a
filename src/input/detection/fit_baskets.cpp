// A basket a row, an item a cell. Its columns are interchangeable, or no value is in two of them.
#include <map>

#include "input/detection/readings.hpp"
#include "items/item.hpp"

namespace crop::internal::detection {
namespace {

// Whether the first cell of each row counts the others.
bool starts_with_counts(const Table& table) {
  return table.rows() > kRowsForRepeats && table[0].distinct > 1 &&
         std::ranges::all_of(table.data, [](const SampleRow& row) {
           return canonical_number(row.cell(0)) == row.filled - 1;
         });
}

// Ids, dates or counts that nothing but their look sets apart from the items.
ColumnList odd_first_columns(const Table& table) {
  const InputOptions& options = table.options;
  if (table.text.has_spaces || !options.ignore_columns.empty() || !options.columns.empty() ||
      options.weight_column || table.profile.width() < 2 || table.rows() < kRowsForKinds)
    return {};
  const ColumnProfile& first = table[0];
  const ColumnProfile& second = table[1];
  const bool is_odd =
      (first.kind == ColumnKind::kDate && second.kind != ColumnKind::kDate) ||
      (second.is_worded() ? !first.repeats() || table.rows() >= kRowsToTrust
                          : (first.counts_up && table.rows() >= kRowsForCounting) ||
                                (!first.repeats() && !first.is_numeric() && second.is_numeric()));
  // A name for each row is in no other row, while the items after it recur.
  const bool names_rows = table.rows() >= kCellsToTrust && first.distinct == table.rows() &&
                          !exceeds(second.distinct, kHalf, second.filled) &&
                          !exceeds(table.profile.shared(0, table.columns), kStrays, table.rows());
  if (!(is_odd && reaches(first.with_digit, kAllButStrays, table.rows())) && !names_rows &&
      !starts_with_counts(table))
    return {};
  ColumnList odd{0};
  while (odd.size() + 1 < table.profile.width() && table[odd.size()].kind == ColumnKind::kDate)
    odd.push_back(odd.size());
  return odd;
}

bool is_padded(const Table& table) {
  return !reaches(std::min(table[table.columns[0]].filled, table[table.columns[1]].filled),
                  kAlmostAll, table.rows());
}

Readings fit_unnamed(const Table& table) {
  const ColumnList& columns = table.columns;
  if (!table.is_fixed) return {{kBaskets, kLikely, "the rows have many lengths"}};
  if (columns.size() < 2) return {{kBaskets, kLikely, "it has one column"}};
  Readings found{{kBaskets, kLikely,
                  table.profile.are_apart(columns)
                      ? "no value is in two columns, so each cell can stand for itself"
                      : "its columns are interchangeable"}};
  const ColumnList numbers = table.where(&ColumnProfile::is_numeric);
  const bool are_codes = numbers.size() > 1 && numbers.size() < columns.size() &&
                         table.rows() >= kRowsToTrust && repeat_within_rows(table, columns) &&
                         table.profile.bias(columns) > kClearBias;
  std::string_view objection;
  if (has_many_zeros(table)) {
    objection = "its rows have many zeros";
    found.push_back({.score = kPossible,
                     .reason = std::string(objection),
                     .is_padded_with_zeros = true,
                     .doubts = kBaskets});
  } else if (are_codes ||
             (have_own_values(table, columns) && table.profile.bias(columns) > kSomeBias)) {
    objection = "its columns have values of their own, which repeat within a row";
  } else if (has_mixed_columns(table)) {
    objection = "its columns hold values of different kinds";
  } else if (!numbers.empty() && table.rows() >= kRowsForKinds &&
             !are_of_one_kind(table, columns) && !is_padded(table) && !table.text.is_on_trial &&
             table.are_all(
                 [](const auto& one) {
                   return !one.is_coded() || !one.repeats() || one.distinct < 2;
                 },
                 columns)) {
    found.push_back({.score = kPossible,
                     .reason = table.label(numbers[0]) + " holds only numbers, unlike the others",
                     .left_out = numbers,
                     .doubts = kBaskets});
  }
  // Lines of words are baskets by default, so there an objection is only a warning.
  if (!objection.empty() && !table.text.is_on_trial)
    found[0] = {kBaskets, kRemote, std::string(objection)};
  return found;
}

// The columns in front of the items that the header or their kind sets apart.
ColumnList leading_columns(const Table& table, std::size_t first_item) {
  const InputOptions& options = table.options;
  if (!options.columns.empty() || (first_item > 0 && !options.ignore_columns.empty())) return {};
  const ColumnList& columns = table.columns;
  const std::size_t item =
      *std::find_if(columns.begin(), columns.end() - 1, [&](auto at) { return at >= first_item; });
  ColumnList leading;
  for (const std::size_t at : columns) {
    const ColumnProfile& column = table[at];
    const NameMeaning& name = column.meaning;
    const bool counts_rows = column.kind == ColumnKind::kRowNumber && columns.size() > 2 &&
                             (table.rows() >= kRowsForCounting || table[columns[1]].is_worded());
    const bool holds_ids = (column.name.empty() || name.names_basket()) &&
                           reaches(column.distinct, kAllButStrays, table.rows());
    const bool describes_row = (name.topic != Topic::kNone && name.topic != Topic::kItem) ||
                               name.names_id() || column.kind == ColumnKind::kRowNumber;
    if ((at == columns[0] && columns.size() > 1 &&
         (holds_ids || counts_rows || (at == 0 && starts_with_counts(table)))) ||
        (at < first_item && column.filled > 0 &&
         (describes_row || !are_of_one_kind(table, {at, item}))))
      leading.push_back(at);
  }
  return leading;
}

std::optional<Reading> fit_edges(const Table& table) {
  const ColumnList& columns = table.columns;
  for (std::size_t at = 0; at + 1 < std::min(columns.size(), kMostLeadingColumns); ++at) {
    const ColumnList ends{columns[at], columns[at + 1]};
    if (!name_ends_of_edge(table[ends[0]].name, table[ends[1]].name)) continue;
    // A third name may go on with the series, as in "a,b,c".
    const std::string_view next = at + 2 < columns.size() ? table[columns[at + 2]].name : "";
    if (next.size() == 1 || name_ends_of_edge(table[ends[1]].name, next) ||
        (columns.size() > 2 && table.expects_baskets() && are_of_one_kind(table, columns)))
      break;
    return Reading{kBaskets, kDeclared, "its columns are named like the two ends of a link",
                   without(columns, ends)};
  }
  return std::nullopt;
}

bool are_interchangeable(const Table& table, const ColumnList& items) {
  const Profile& profile = table.profile;
  if (!are_of_one_kind(table, items)) return false;
  if (have_own_values(table, items))
    return table.expects_baskets() && profile.bias(items) <= kSomeBias;
  if (table.expects_baskets() || !table.is_fixed) return true;
  const bool are_unnamed =
      table.are_all([](const auto& one) { return one.meaning.topic == Topic::kNone; }, items);
  if (table.columns.size() == 2) {
    return (table[items[0]].is_worded() && profile.overlap(items)) ||
           (are_unnamed && table.where(&ColumnProfile::repeats).empty());
  }
  const bool has_padding = table[items.back()].gaps() > table[items.back()].filled &&
                           std::ranges::all_of(table.data, [](const SampleRow& row) {
                             return row.filled + 1 >= row.reach;
                           });
  return has_padding || (table.text.is_numeric && are_unnamed && profile.are_apart(items)) ||
         (profile.overlap(items) &&
          !exceeds(profile.rows_with_repeats(items), kQuarter, table.rows()));
}

Readings fit_named(const Table& table) {
  const SampleRow& header = *table.header();
  const std::size_t last = header.reach - 1;
  const auto numbered = first_numbered(std::span(header.cells).first(header.reach));
  ColumnList leading = leading_columns(table, numbered.value_or(table.spills() ? last : 0));
  const ColumnList items = without(table.columns, leading);
  if (numbered) {
    const bool are_answers =
        table.is_fixed && meaning_of(header.cells[*numbered]).topic != Topic::kItem &&
        !table.expects_baskets() &&
        (have_own_values(table, items) || !are_of_one_kind(table, items) ||
         (items.size() > 2 && table.profile.distinct_values(items) < kFewValues &&
          exceeds(table.profile.rows_with_repeats(items), kHalf, table.rows())));
    if (!are_answers) return {{kBaskets, kDeclared, "its columns are numbered", leading}};
    return {
        {kBaskets, kRemote, "its numbered columns hold values that repeat within a row", leading}};
  }
  if (table.spills()) {
    if (!meaning_of(header.cells[last]).is_list || table.expects_baskets())
      return {{kBaskets, kAlike, "the rows have many lengths", leading}};
    leading.assign(table.columns.begin(), std::ranges::lower_bound(table.columns, last));
    return {{kBaskets, kAlike, "the items spill out of the last column", leading}};
  }
  if (const auto edges = table.is_fixed ? fit_edges(table) : std::nullopt) return {*edges};
  if (items.size() < 2 || table.data.empty())
    return {{kBaskets, kAlike, "it has one column of items", leading}};
  if (are_interchangeable(table, items))
    return {{kBaskets, kAlike, "its columns hold items of one kind", leading}};
  Readings found{{kBaskets, kRemote, "its columns hold values of different kinds", leading}};
  // Items in the last columns, after some that describe the basket.
  for (auto first = items.begin() + 1;
       first + 1 < items.end() && first - items.begin() < kMostDescribingColumns; ++first) {
    const ColumnList rest(first, items.end());
    if (!table[*first].is_worded() ||
        exceeds(table.profile.rows_with_repeats(rest), kQuarter, table.rows()) ||
        !table.profile.overlap(rest) || !are_of_one_kind(table, rest))
      continue;
    found.push_back({kBaskets, kPossible, "only its last columns hold items of one kind",
                     without(table.columns, rest)});
    break;
  }
  return found;
}

}  // namespace

bool has_mixed_columns(const Table& table) {
  const ColumnList& columns = table.columns;
  const Profile& profile = table.profile;
  if (table.rows() < kRowsForKinds || is_padded(table) || are_of_one_kind(table, columns))
    return false;
  const auto has = [&](auto test) { return !table.where(test).empty(); };
  const bool has_key = has([&](const ColumnProfile& one) {
    return one.is_coded() && one.distinct > 1 && (one.repeats() || columns.size() == 2);
  });
  if (!odd_first_columns(table).empty() &&
      (!has_key || profile.overlap({columns.begin() + 1, columns.end()})))
    return false;
  if (has([](const auto& one) { return one.is_measured() && one.kind != ColumnKind::kText; }))
    return true;
  // Lines of words often have a fixed form, and attributes like "1st,adult,male" recur as a whole.
  const bool is_plain_words =
      table.text.is_on_trial && columns.size() > 2 && !table[columns[0]].is_grouped();
  const bool are_attributes =
      table.rows() >= kRowsToTrust && !table[columns[0]].is_numeric() &&
      table.are_all(&ColumnProfile::has_few_values, columns) && profile.are_apart(columns) &&
      !reaches(profile.distinct_pairs(columns[0], columns[1]), kQuarter, table.rows());
  return has_key && !is_plain_words && !are_attributes &&
         has([](const auto& one) { return one.is_worded() && one.distinct > 1; });
}

bool has_many_zeros(const Table& table) {
  std::size_t zeros = 0;
  for (const std::size_t at : table.columns) zeros += table[at].zeros;
  return table.rows() >= kRowsForKinds &&
         exceeds(zeros, kFifth, table.columns.size() * table.rows()) &&
         table.are_all(&ColumnProfile::is_numeric, table.columns) &&
         repeat_within_rows(table, table.columns);
}

Readings fit_baskets(const Table& table) {
  if (table.columns.empty()) return {{kBaskets, kLikely, "it has no cells to go by"}};
  Readings found = table.header() != nullptr ? fit_named(table) : fit_unnamed(table);
  if (const ColumnList odd = found[0].left_out.empty() ? odd_first_columns(table) : ColumnList();
      !odd.empty()) {
    found.push_back({.reason = "column 1 looks like ids, names, dates or counts",
                     .left_out = odd,
                     .doubts = kBaskets});
  }
  return found;
}

// Columns like "Sign 1" and "Sign 2", or several of one name, wherever they stand.
Readings fit_numbered_columns(const Table& table) {
  std::map<std::string_view, ColumnList> families;
  for (const std::size_t at : table.columns) {
    const ColumnProfile& column = table[at];
    if (!column.name.empty() &&
        (column.filled == 0 || (!column.is_measured() && column.kind != ColumnKind::kFlag)))
      families[stem_of(column.name)].push_back(at);
  }
  const ColumnList ids = table.where([](const auto& one) {
    return one.meaning.is_key() || (one.meaning.is_id && one.meaning.topic == Topic::kNone);
  });
  Readings found;
  for (const auto& [stem, family] : families) {
    if (family.size() < 2 || family.size() == table.columns.size() ||
        repeat_within_rows(table, family))
      continue;
    const bool have_one_name = table[family[0]].name == table[family[1]].name;
    if (!have_one_name && table[family[0]].name == stem) continue;
    const Topic topic = table[family[0]].meaning.topic;
    const bool is_last = family.back() == table.columns.back() &&
                         family.size() + kMostLeadingColumns >= table.columns.size();
    const bool hold_items =
        have_one_name || topic == Topic::kItem ||
        (topic == Topic::kNone && table[family[0]].is_worded() && table.profile.overlap(family));
    const Score score = hold_items ? kLikely : kRemote;
    const std::string reason = "several columns are named like " + table.label(family[0]);
    // A basket with more items than columns goes on in the next row.
    if (const ColumnList keys = without(ids, family);
        !keys.empty() && (table[keys[0]].repeats() || !(have_one_name || is_last))) {
      const ColumnProfile& key = table[keys[0]];
      const bool goes_on = key.is_grouped() && key.meaning.topic != Topic::kPerson;
      found.push_back(long_reading(goes_on && is_last && hold_items ? kDeclared : score, reason,
                                   {keys[0]}, family));
      if (goes_on || !key.repeats()) continue;
    }
    found.insert(table[family[0]].meaning.is_list ? found.begin() : found.end(),
                 {kBaskets, score, reason, without(table.columns, family)});
  }
  return found;
}

}  // namespace crop::internal::detection
