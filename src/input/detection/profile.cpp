#include "input/detection/profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <unordered_map>
#include <utility>

#include "base/ascii.hpp"
#include "input/rows/missing.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/time_text.hpp"
#include "input/rows/truth.hpp"
#include "input/text/lines.hpp"

namespace crop::internal::detection {
namespace {

bool is_timestamp(double number) {
  const double seconds = number < kSecondsIn2040 ? number : number / 1000;
  return seconds > kSecondsIn1990 && seconds < kSecondsIn2040;
}

void take_declaration(ColumnProfile& column, const DeclaredColumn& declared) {
  const std::size_t values = declared.values.size();
  if (declared.type == Cell::Type::kTime) column.kind = ColumnKind::kDate;
  if (values == 0 || column.kind == ColumnKind::kList) return;
  if (are_flags(declared)) {
    column.kind = ColumnKind::kFlag;
  } else if (values <= kMostDeclaredCategories &&
             (column.repeats() || column.filled < values || values < kRowsForRepeats)) {
    column.kind = ColumnKind::kCategory;
  }
}

}  // namespace

std::string_view name_of(ColumnKind kind) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"empty", "list", "flag", "date", "row number", "number",
                                       "free text", "id", "few values", "repeating id", "name"});
  return kNames.at(static_cast<std::size_t>(kind));
}

bool are_flags(const DeclaredColumn& column) {
  const auto count = [&](bool truth) {
    return std::ranges::count(column.values, std::optional(truth), lenient_truth_of);
  };
  return (count(true) == 1 && count(false) + 1 == std::ssize(column.values)) ||
         (column.values.size() == 1 && equal_in_any_case(column.values[0], column.name));
}

Profile::Profile(Rows rows, const SampleRow* header, std::size_t width, const TableSample& sample,
                 const InputOptions& options)
    : rows_(rows.size()),
      keeps_order_(options.keeps_order),
      values_(1),
      columns_(std::min(width, kProfiledColumns)) {
  const MissingValues missing =
      options.missing ? MissingValues(*options.missing) : MissingValues::all();
  std::unordered_map<std::string_view, std::uint32_t> indices;
  const auto index_of = [&](std::string_view cell) -> std::uint32_t {
    if (cell.empty() || missing.has(cell)) return 0;
    const auto [entry, is_new] = indices.try_emplace(cell, values_.size());
    if (!is_new) return entry->second;
    const std::optional<Number> number = number_in(cell);
    values_.push_back({cell, number ? std::optional(number->other_value) : std::nullopt,
                       lenient_truth_of(cell), truth_of(cell).has_value(), is_time(cell),
                       has_digit(cell), !number && may_be_list(cell),
                       static_cast<std::size_t>(std::ranges::count(cell, ' '))});
    return entry->second;
  };
  for (std::size_t at = 0; at < columns_.size(); ++at) {
    ColumnProfile& column = columns_[at];
    if (header != nullptr) column.meaning = meaning_of(column.name = header->cell(at));
    column.values.reserve(rows_);
    // Most columns have a few values, and the latest two spare the hashing.
    std::array<std::uint32_t, 2> latest{};
    for (const SampleRow& row : rows) {
      const std::string_view cell = row.cell(at);
      if (cell != values_[latest[0]].text)
        latest = {cell == values_[latest[1]].text ? latest[1] : index_of(cell), latest[0]};
      column.values.push_back(latest[0]);
    }
  }
  std::vector<std::uint32_t> counts(values_.size());
  for (ColumnProfile& column : columns_) count_cells(column, counts);
  find_yes_mark();
  const bool has_noes = std::ranges::any_of(
      columns_, [](const ColumnProfile& column) { return column.noes > 0 && column.truths > 0; });
  for (std::size_t at = 0; at < columns_.size(); ++at) {
    ColumnProfile& column = columns_[at];
    const auto has_list = [&](std::uint32_t index) { return values_[index].may_be_list; };
    if (sample.list_columns.has(at)) {
      column.list.sign = ListShape::Sign::kFirm;
    } else if (!reaches(column.dates, kHalf, column.filled) &&
               std::ranges::any_of(column.values, has_list)) {
      column.list = list_shape(cells_of(at));
    }
    column.kind = kind_of(column, has_noes);
    if (sample.schema.is_declared) take_declaration(column, sample.schema.columns[at]);
  }
  weigh_flags();
}

void Profile::count_cells(ColumnProfile& column, std::vector<std::uint32_t>& counts) const {
  std::uint32_t previous = 0;
  column.counts_up = rows_ > 1;
  for (const std::uint32_t index : column.values) {
    const Value& value = values_[index];
    column.counts_up &=
        value.number && (previous == 0 || values_[previous].number == *value.number - 1);
    if (index == 0) continue;
    ++column.filled;
    column.runs += std::exchange(previous, index) != index;
    column.distinct += counts[index]++ == 0;
    column.with_digit += value.has_digit;
    column.dates += value.is_date;
    column.spaces += value.spaces;
    column.truths += value.is_plain_truth;
    column.noes += value.truth == false;
    if (!value.number) continue;
    ++column.numbers;
    column.fractions += *value.number != std::trunc(*value.number);
    column.zeros += *value.number == 0;
    column.negatives += *value.number < 0;
    column.timestamps += is_timestamp(*value.number);
    column.highest = std::max(column.highest, *value.number);
  }
  for (const std::uint32_t index : column.values)
    column.lone += std::exchange(counts[index], 0) == 1;
}

void Profile::find_yes_mark() {
  std::multiset<std::string_view> marks;
  std::size_t columns_with_yes = 0;
  for (const ColumnProfile& column : columns_) {
    columns_with_yes += column.filled > column.noes;
    if (column.distinct != (column.noes > 0 ? 2 : 1)) continue;
    const auto mark = std::ranges::find_if(column.values, [&](std::uint32_t index) {
      return index != 0 && !values_[index].truth && !values_[index].number;
    });
    if (mark == column.values.end()) continue;
    const std::string_view text = values_[*mark].text;
    // In a few rows, a beside f is more likely two letters.
    const bool is_letters =
        column.noes > column.truths && rows_ < kRowsForLabels && is_letter(text[0]);
    if (!is_letters && !equal_in_any_case(text, column.name)) marks.insert(text);
  }
  if (marks.size() > 1 && *marks.begin() == *marks.rbegin() &&
      exceeds(marks.size(), kHalf, columns_with_yes))
    yes_mark_ = *marks.begin();
}

bool Profile::holds_flags(const ColumnProfile& column, bool has_noes) const {
  std::size_t strays = 0;
  // Beside 1, the 2 under a 2 is a number like any other.
  const bool may_hold_name = !column.is_numeric() || column.truths == column.zeros;
  return std::ranges::all_of(column.values, [&](std::uint32_t index) {
    const Value& value = values_[index];
    // A stray word is reported with its line when it is met, and a stray number is a quantity.
    return index == 0 || value.truth || value.text == yes_mark_ ||
           (may_hold_name && (has_noes || value.text != column.name) &&
            equal_in_any_case(value.text, column.name)) ||
           (!column.is_numeric() && !exceeds(++strays, kStrays, column.filled));
  });
}

ColumnKind Profile::kind_of(const ColumnProfile& column, bool has_noes) const {
  using enum ColumnKind;

  const Sign needed = column.meaning.is_list         ? Sign::kSplits
                      : column.list.separator == ',' ? Sign::kFirm
                                                     : Sign::kRecurs;
  if (column.list.sign >= needed) return kList;
  if (column.filled == 0) return kEmpty;
  if (holds_flags(column, has_noes)) return kFlag;
  if (reaches(column.dates, kAlmostAll, column.filled)) return kDate;
  if (column.counts_up && rows_ >= kRowsForKinds) return kRowNumber;
  if (reaches(column.numbers, kAllButStrays, column.filled) &&
      column.fractions + column.negatives > 0)
    return kNumber;
  if (column.spaces >= kSpacesInProse * column.filled) return kText;
  if (column.has_few_values()) return kCategory;
  return !column.is_coded() ? kItem : column.repeats() ? kKey : kId;
}

void Profile::weigh_flags() {
  std::set<std::string> short_yeses;
  std::size_t columns_with_yes = 0;
  for (const ColumnProfile& column : columns_) {
    if (column.kind != ColumnKind::kFlag) continue;
    has_telling_flags_ |=
        column.truths > 0 || (column.filled > column.noes && ++columns_with_yes > 1);
    for (const std::uint32_t index : column.values) {
      const Value& value = values_[index];
      if (value.truth == true && !value.is_plain_truth) short_yeses.insert(lower_case(value.text));
    }
  }
  has_telling_flags_ &= short_yeses.size() <= 1;
}

std::vector<std::string_view> Profile::cells_of(std::size_t column) const {
  std::vector<std::string_view> cells;
  for (const std::uint32_t index : columns_[column].values) {
    if (index != 0) cells.push_back(values_[index].text);
  }
  return cells;
}

std::vector<std::uint32_t> Profile::count_values(const ColumnList& columns) const {
  std::vector<std::uint32_t> counts(values_.size());
  for (const std::size_t column : columns) {
    for (const std::uint32_t index : columns_[column].values) counts[index] += index != 0;
  }
  return counts;
}

std::size_t Profile::shared(std::size_t column, const ColumnList& columns) const {
  std::vector<std::uint32_t> counts = count_values(columns);
  return shared_among(column, counts);
}

std::size_t Profile::shared_among(std::size_t column, std::vector<std::uint32_t>& counts) const {
  const std::vector<std::uint32_t>& values = columns_[column].values;
  for (const std::uint32_t index : values) counts[index] -= index != 0;
  const auto count = std::ranges::count_if(values, [&](auto index) { return counts[index] > 0; });
  for (const std::uint32_t index : values) counts[index] += index != 0;
  return count;
}

bool Profile::are_apart(const ColumnList& columns) const {
  std::size_t sum = 0;
  for (const std::size_t column : columns) sum += columns_[column].distinct;
  return sum == distinct_values(columns);
}

bool Profile::overlap(const ColumnList& columns) const {
  std::vector<std::uint32_t> counts = count_values(columns);
  // The last columns of padded baskets have too few cells to tell.
  return columns.size() > 1 && std::ranges::all_of(columns, [&](std::size_t at) {
           return !reaches(columns_[at].filled, kQuarter, rows_) ||
                  reaches(shared_among(at, counts), kFifth, columns_[at].filled);
         });
}

double Profile::bias(const ColumnList& all_columns) const {
  ColumnList columns = all_columns;
  columns.resize(std::min(columns.size(), kComparedColumns));
  // How many pairs of cells are equal, and how many there are.
  const auto pairs_in = [&](const ColumnList& some) {
    double equal = 0;
    double cells = 0;
    for (const double count : count_values(some)) {
      equal += count * (count - 1);
      cells += count;
    }
    return std::pair(equal, cells * (cells - 1));
  };
  double equal_within = 0;
  double within = 0;
  for (const std::size_t column : columns) {
    const auto [equal, pairs] = pairs_in({column});
    equal_within += equal;
    within += pairs;
  }
  const auto [equal, pairs] = pairs_in(columns);
  const double expected = pairs > within ? (equal - equal_within) * within / (pairs - within) : 0;
  return (equal_within + kPriorEqualPairs) / (expected + kPriorEqualPairs);
}

bool Profile::are_in_order(const ColumnList& columns) const {
  std::set<std::pair<std::uint32_t, std::uint32_t>> steps;
  for (std::size_t at = 1; at < columns.size(); ++at) {
    for (std::size_t row = 0; row < rows_; ++row) {
      const std::uint32_t from = columns_[columns[at - 1]].values[row];
      const std::uint32_t to = columns_[columns[at]].values[row];
      if (from != 0 && to != 0 && from != to) steps.emplace(from, to);
      if (steps.contains({to, from})) return false;
    }
  }
  // Only a circle is left when the steps from values that nothing leads to are taken away.
  for (std::size_t removed = 1; removed > 0;) {
    std::vector<bool> is_reached(values_.size());
    for (const auto& [from, to] : steps) is_reached[to] = true;
    removed = std::erase_if(steps, [&](const auto& step) { return !is_reached[step.first]; });
  }
  return steps.empty();
}

std::size_t Profile::rows_with_repeats(const ColumnList& columns) const {
  std::vector<std::size_t> seen_in(values_.size(), SIZE_MAX);
  std::size_t count = 0;
  for (std::size_t row = 0; row < rows_ && !keeps_order_; ++row) {
    count += std::ranges::any_of(columns, [&](std::size_t column) {
      const std::uint32_t index = columns_[column].values[row];
      return index != 0 && std::exchange(seen_in[index], row) == row;
    });
  }
  return count;
}

std::size_t Profile::distinct_values(const ColumnList& columns) const {
  return values_.size() - std::ranges::count(count_values(columns), 0U);
}

std::size_t Profile::distinct_pairs(std::size_t a, std::size_t b) const {
  std::vector<std::uint64_t> pairs;
  for (std::size_t row = 0; row < rows_; ++row) {
    const std::uint64_t first = columns_[a].values[row];
    if (first != 0) pairs.push_back(first << 32 | columns_[b].values[row]);
  }
  std::ranges::sort(pairs);
  return std::unique(pairs.begin(), pairs.end()) - pairs.begin();
}

}  // namespace crop::internal::detection
