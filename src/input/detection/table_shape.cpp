#include "input/detection/table_shape.hpp"

#include <algorithm>
#include <set>

#include "input/detection/column_names.hpp"
#include "input/layouts/truth.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kManyRows = 20;
constexpr std::size_t kProfiledColumns = 24;

// Joined files repeat their header, so copies of the whole row may be left aside.
bool recurs(const SampleRow& row, Rows below, bool count_copies) {
  const std::set<std::string_view> cells(row.cells.begin(), row.cells.end());
  return std::any_of(below.begin(), below.end(), [&](const SampleRow& other) {
    return (count_copies || other.text != row.text) &&
           std::any_of(other.cells.begin(), other.cells.end(), [&](std::string_view cell) {
             return !cell.empty() && cells.contains(cell);
           });
  });
}

bool any_cell(const SampleRow& row, bool (*test)(std::string_view)) {
  return std::any_of(row.cells.begin(), row.cells.end(), test);
}

// A column of ids, dates or amounts under a plain word, and none under a number.
bool differs_in_kind(const SampleRow& row, Rows below, std::size_t fewest_cells) {
  bool differs = false;
  for (std::size_t column = 0; column < std::min(row.reach, kProfiledColumns); ++column) {
    const std::string_view cell = row.cells[column];
    const ColumnProfile profile = profile_of(below, column);
    if (cell.empty() || !profile.is_coded() || profile.filled < fewest_cells) continue;
    if (is_digit(cell.front())) return false;
    differs |= !has_digit(cell);
  }
  return differs;
}

// "item1,item2" may also be the first basket of made-up data.
bool numbers_its_columns(const SampleRow& row, Rows below) {
  if (below.empty() || !ends_in_numbered_names(row)) return false;
  const std::string_view last = row.cells[row.reach - 1];
  const std::string_view stem = last.substr(0, last.find_first_of("0123456789"));
  return std::all_of(below.begin(), below.end(),
                     [&](const SampleRow& other) {
                       const std::string_view cell = other.cells[other.reach - 1];
                       const bool alike =
                           cell.starts_with(stem) && is_digits(cell.substr(stem.size()));
                       return other.text == row.text || (other.reach <= row.reach && !alike);
                     }) &&
         below.front().text != row.text;
}

struct TruthCount {
  std::size_t cells = 0;
  std::size_t truths = 0;
};

// The first cell may be the row's id.
TruthCount count_truths(const SampleRow& row, const FileLayout& layout) {
  TruthCount count;
  for (std::size_t column = 0; column < row.reach; ++column) {
    if (row.cells[column].empty() || layout.is_ignored(column)) continue;
    const bool is_truth = truth_of(row.cells[column]).has_value();
    count.cells += is_truth || column > 0 ? 1 : 0;
    count.truths += is_truth ? 1 : 0;
  }
  return count;
}

bool are_apart(Rows rows, std::size_t a, std::size_t b) {
  std::set<std::string_view> cells;
  for (const SampleRow& row : rows) cells.insert(row.cell(a));
  return std::none_of(rows.begin(), rows.end(),
                      [&](const SampleRow& row) { return cells.contains(row.cell(b)); });
}

}  // namespace

bool is_header(const SampleRow& row, Rows below, bool long_table) {
  if (row.filled < 2 || (is_digits(row.cells[0]) && !ends_in_numbered_names(row))) return false;
  const bool baskets_named = any_cell(row, names_basket);
  const bool items_named = any_cell(row, names_item);
  if (long_table) {
    const auto is_copy = [&](const SampleRow& other) { return other.text == row.text; };
    const Rows body(below.begin(), std::find_if(below.begin(), below.end(), is_copy));
    const bool named = (baskets_named || items_named) && !any_cell(row, has_digit);
    return (named && !recurs(row, below, false)) || differs_in_kind(row, body, 1);
  }
  if (any_cell(row, names_id) || (baskets_named && items_named)) return !recurs(row, below, false);
  if (numbers_its_columns(row, below)) return true;
  constexpr std::size_t kNoChance = 5;
  return differs_in_kind(row, below, baskets_named || items_named ? 2 : kNoChance) &&
         have_width(below, row.reach) && !recurs(row, below, true);
}

bool is_onehot(Rows rows, const FileLayout& layout) {
  if (rows.empty()) return false;
  const bool named = has_item_names(rows, layout);
  const Rows data = rows.subspan(named ? 1 : 0);
  const std::size_t width = named ? rows.front().reach : usual_width(data);
  if (data.empty() || width < 2 || !have_width(data, width)) return false;
  TruthCount sum;
  std::size_t rows_with_repeats = 0;
  for (const SampleRow& row : data) {
    const TruthCount count = count_truths(row, layout);
    sum = {sum.cells + count.cells, sum.truths + count.truths};
    rows_with_repeats += count.truths > 2 ? 1 : 0;
  }
  // No basket would hold the same item twice, row after row.
  if (2 * sum.truths > sum.cells && 2 * rows_with_repeats > data.size()) return true;
  if (sum.truths == 0 || sum.truths < sum.cells) return false;
  const ColumnProfile first = profile_of(data, 0);
  if (first.truths == first.filled || layout.is_ignored(0)) return named || layout.delimiter != ' ';
  return width > 2 && first.distinct == first.filled && (named || data.size() >= kManyRows);
}

bool has_item_names(Rows rows, const FileLayout& layout) {
  const SampleRow& row = rows.front();
  std::size_t names = 0;
  std::size_t truths = 0;
  for (std::size_t column = 0; column < row.reach; ++column) {
    if (row.cells[column].empty() || layout.is_ignored(column)) continue;
    ++(truth_of(row.cells[column]) ? truths : names);
  }
  if (truths == 0) return true;
  if (names == 0) return false;
  // Items may be called 0 and 1, but no two alike.
  const std::set<std::string_view> distinct(row.cells.begin(), row.cells.end());
  const bool has_ids = rows.size() > 1 && !truth_of(rows.back().cell(0));
  return distinct.size() >= row.filled && (count_truths(row, layout).cells > truths || !has_ids);
}

bool starts_with_row_ids(Rows rows) {
  const ColumnProfile first = profile_of(rows, 0);
  if (rows.size() < 3 || first.with_digit < rows.size()) return false;
  if (profile_of(rows, 1).is_worded())
    return first.distinct == rows.size() || rows.size() >= kManyRows;
  const auto skips = [](const SampleRow& row, const SampleRow& next) {
    const auto number = canonical_number(row.cell(0));
    return !number || canonical_number(next.cell(0)) != *number + 1;
  };
  return rows.size() >= kManyRows &&
         std::adjacent_find(rows.begin(), rows.end(), skips) == rows.end();
}

LongSigns long_signs(Rows rows, const FileLayout& layout) {
  const std::size_t width = usual_width(rows);
  if (rows.size() < 3 || width < 2 || !have_width(rows, width)) return LongSigns::kNone;
  std::vector<std::size_t> columns;
  std::vector<ColumnProfile> profiles;
  for (std::size_t column = 0; column < std::min(width, kProfiledColumns); ++column) {
    const ColumnProfile profile = profile_of(rows, column);
    if (layout.is_ignored(column) || profile.filled == 0) continue;
    // Baskets that were padded to one width leave most of their later columns empty.
    if (profiles.size() < 2 && 10 * profile.filled < 9 * rows.size()) return LongSigns::kNone;
    columns.push_back(column);
    profiles.push_back(profile);
  }
  if (profiles.size() < 2) return LongSigns::kNone;
  const auto is_key = [&](const ColumnProfile& profile) {
    return profile.is_coded() && 10 * profile.filled >= 9 * rows.size() && profile.distinct > 1 &&
           (profile.distinct < profile.filled || profiles.size() == 2);
  };
  const auto is_item = [](const ColumnProfile& profile) {
    return profile.is_worded() && profile.distinct > 1;
  };
  if (std::any_of(profiles.begin(), profiles.end(), is_key) &&
      std::any_of(profiles.begin(), profiles.end(), is_item)) {
    return LongSigns::kStrong;
  }
  constexpr std::size_t kFewValues = 5;
  const ColumnProfile& key = profiles[0];
  const bool varied = key.distinct >= kFewValues && profiles[1].distinct >= kFewValues &&
                      3 * key.distinct <= 2 * key.filled;
  const bool grouped = key.runs == key.distinct && 2 * profiles[1].runs > 3 * key.runs;
  const bool likely =
      rows.size() >= kManyRows && profiles.size() <= 3 && varied &&
      (grouped || (profiles.size() == 2 && are_apart(rows, columns[0], columns[1])));
  return likely ? LongSigns::kSome : LongSigns::kNone;
}

}  // namespace crop::internal
