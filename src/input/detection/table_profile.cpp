#include "input/detection/table_profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/ascii.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/truth.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

bool is_list_sign(char byte) {
  return byte == '|' || byte == ';' || byte == ',' || byte == ']' || byte == '}' || byte == ')';
}

bool is_timestamp(double number) {
  constexpr double kYear1990 = 6.3e8;
  constexpr double kYear2040 = 2.2e9;
  return (number > kYear1990 && number < kYear2040) ||
         (number > 1000 * kYear1990 && number < 1000 * kYear2040);
}

}  // namespace

std::string_view name_of(ColumnKind kind) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"empty", "list", "flag", "date", "row number", "number",
                                       "free text", "id", "few values", "repeating id", "name"});
  return kNames.at(static_cast<std::size_t>(kind));
}

bool are_flags(const std::vector<std::string>& values) {
  const auto yeses = std::ranges::count_if(
      values, [](const std::string& value) { return lenient_truth_of(value).value_or(false); });
  return yeses == 1 && std::ranges::all_of(values, [](const auto& value) {
           return lenient_truth_of(value).has_value();
         });
}

bool ColumnProfile::has_few_values() const {
  constexpr std::size_t kFew = 12;
  constexpr std::size_t kMostCategories = 60;
  return repeats() && (distinct <= kFew || (distinct <= kMostCategories && 5 * distinct <= filled));
}

TableProfile::TableProfile(Rows rows, const SampleRow* header, std::size_t width,
                           const TableSample& sample, const MissingValues& missing)
    : rows_(rows),
      keeps_order_(sample.keeps_order),
      values_(1),
      columns_(std::min(width, kMostColumns)) {
  std::unordered_map<std::string_view, std::uint32_t> numbers;
  const auto number_of = [&](std::string_view cell) -> std::uint32_t {
    if (cell.empty() || missing.has(cell)) return 0;
    const auto [entry, is_new] = numbers.try_emplace(cell, values_.size());
    if (!is_new) return entry->second;
    const std::optional<Number> number = number_in(cell);
    values_.push_back({cell, number ? std::optional(number->other_value) : std::nullopt,
                       lenient_truth_of(cell), truth_of(cell).has_value(), is_time(cell),
                       has_digit(cell), std::ranges::any_of(cell, is_list_sign),
                       static_cast<std::uint32_t>(std::ranges::count(cell, ' '))});
    return entry->second;
  };
  for (std::size_t at = 0; at < columns_.size(); ++at) {
    ColumnProfile& column = columns_[at];
    if (header != nullptr) column.hint = hint_of(column.name = header->cell(at));
    column.values.reserve(rows.size());
    // Most columns have a few values, and the latest two spare the hashing.
    std::array<std::uint32_t, 2> latest{};
    for (const SampleRow& row : rows) {
      const std::string_view cell = row.cell(at);
      if (cell != values_[latest[0]].text)
        latest = {cell == values_[latest[1]].text ? latest[1] : number_of(cell), latest[0]};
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
    if (sample.list_columns.has(at)) {
      column.list.sign = ListShape::Sign::kFirm;
    } else if (column.numbers < column.filled && 2 * column.dates < column.filled &&
               std::ranges::any_of(column.values, [&](std::uint32_t index) {
                 return values_[index].may_be_list;
               })) {
      column.list = list_shape(cells_of(at));
    }
    column.kind = kind_of(column, has_noes);
    if (sample.schema.is_declared) take_declaration(column, sample.schema.columns[at]);
  }
}

void TableProfile::count_cells(ColumnProfile& column, std::vector<std::uint32_t>& counts) const {
  std::uint32_t previous = 0;
  column.counts_up = rows() > 1;
  for (const std::uint32_t index : column.values) {
    const Value& value = values_[index];
    column.counts_up &= value.number && (previous == 0 ||
                                         value.number == values_[previous].number.value_or(-2) + 1);
    if (index == 0) continue;
    ++column.filled;
    column.runs += std::exchange(previous, index) != index ? 1 : 0;
    column.distinct += counts[index]++ == 0 ? 1 : 0;
    column.with_digit += value.has_digit ? 1 : 0;
    column.dates += value.is_date ? 1 : 0;
    column.spaces += value.spaces;
    column.truths += value.is_plain_truth ? 1 : 0;
    column.noes += value.truth == false ? 1 : 0;
    column.own_names +=
        value.text.size() == column.name.size() && equal_in_any_case(value.text, column.name) ? 1
                                                                                              : 0;
    if (!value.number) continue;
    ++column.numbers;
    column.fractions += *value.number != std::trunc(*value.number) ? 1 : 0;
    column.zeros += *value.number == 0 ? 1 : 0;
    column.negatives += *value.number < 0 ? 1 : 0;
    column.timestamps += is_timestamp(*value.number) ? 1 : 0;
    column.highest = std::max(column.highest, *value.number);
  }
  for (const std::uint32_t index : column.values)
    column.lone += std::exchange(counts[index], 0) == 1 ? 1 : 0;
}

void TableProfile::find_yes_mark() {
  std::set<std::uint32_t> marks;
  std::size_t marked_columns = 0;
  std::size_t filled_columns = 0;
  for (const ColumnProfile& column : columns_) {
    filled_columns += column.filled > column.noes ? 1 : 0;
    if (column.distinct != (column.noes > 0 ? 2 : 1) || column.own_names > 0) continue;
    const auto mark = std::ranges::find_if(column.values, [&](std::uint32_t index) {
      return index != 0 && !values_[index].truth && !values_[index].number;
    });
    if (mark == column.values.end()) continue;
    // In a few rows, a beside f is more likely two letters.
    constexpr std::size_t kFewRows = 8;
    if (column.noes > column.truths && rows() < kFewRows && is_letter(values_[*mark].text.front()))
      continue;
    marks.insert(*mark);
    ++marked_columns;
  }
  if (marks.size() == 1 && marked_columns >= 2 && 2 * marked_columns > filled_columns) {
    yes_mark_ = values_[*marks.begin()].text;
  }
}

bool TableProfile::holds_flags(const ColumnProfile& column, bool has_noes) const {
  std::size_t strays = 0;
  std::string_view yes;
  // Beside 1, the 2 under a 2 is a number like any other.
  const bool may_hold_name = !column.is_numeric() || column.truths == column.zeros;
  for (const std::uint32_t index : column.values) {
    const Value& value = values_[index];
    if (index == 0) continue;
    // Both x and y may mean yes, but not in one column.
    if (value.truth == true && !value.is_plain_truth) {
      if (!yes.empty() && !equal_in_any_case(yes, value.text)) return false;
      yes = value.text;
    }
    const bool is_flag = value.truth || value.text == yes_mark_ ||
                         (may_hold_name && (has_noes || value.text != column.name) &&
                          equal_in_any_case(value.text, column.name));
    // A stray word is reported with its line when it is met, and a stray number is a quantity.
    if (!is_flag && (column.is_numeric() || 20 * ++strays > column.filled)) return false;
  }
  return true;
}

ColumnKind TableProfile::kind_of(const ColumnProfile& column, bool has_noes) const {
  constexpr std::size_t kSpacesInText = 7;
  using Sign = ListShape::Sign;
  const Sign needed = names_list(column.name)        ? Sign::kSplits
                      : column.list.separator == ',' ? Sign::kFirm
                                                     : Sign::kRecurs;
  if (column.list.sign >= needed) return ColumnKind::kList;
  if (column.filled == 0) return ColumnKind::kEmpty;
  if (holds_flags(column, has_noes)) return ColumnKind::kFlag;
  if (10 * column.dates >= 9 * column.filled) return ColumnKind::kDate;
  if (column.counts_up && rows() >= 3) return ColumnKind::kRowNumber;
  if (20 * column.numbers >= 19 * column.filled && column.fractions + column.negatives > 0)
    return ColumnKind::kNumber;
  if (column.spaces >= kSpacesInText * column.filled) return ColumnKind::kText;
  if (column.has_few_values()) return ColumnKind::kCategory;
  if (!column.is_coded()) return ColumnKind::kItem;
  return column.repeats() ? ColumnKind::kKey : ColumnKind::kId;
}

void TableProfile::take_declaration(ColumnProfile& column, const DeclaredColumn& declared) const {
  constexpr std::size_t kMostCategories = 100;
  if (declared.type == Cell::Type::kTime) column.kind = ColumnKind::kDate;
  if (declared.values.empty() || column.kind == ColumnKind::kList) return;
  const bool is_own_name =
      declared.values.size() == 1 && equal_in_any_case(declared.values[0], declared.name);
  if (are_flags(declared.values) || is_own_name) {
    column.kind = ColumnKind::kFlag;
  } else if (declared.values.size() <= kMostCategories &&
             (column.repeats() || rows() < declared.values.size() || declared.values.size() < 4)) {
    column.kind = ColumnKind::kCategory;
  }
}

bool TableProfile::has_telling_flags() const {
  std::size_t with_yes = 0;
  for (const ColumnProfile& column : columns_) {
    if (column.kind != ColumnKind::kFlag) continue;
    if (column.truths > 0) return true;
    with_yes += column.filled > column.noes ? 1 : 0;
  }
  return with_yes > 1;
}

std::vector<std::string_view> TableProfile::cells_of(std::size_t column) const {
  std::vector<std::string_view> cells;
  cells.reserve(rows());
  for (const std::uint32_t index : columns_[column].values) {
    if (index != 0) cells.push_back(values_[index].text);
  }
  return cells;
}

std::vector<std::uint32_t> TableProfile::count_values(const ColumnList& columns) const {
  std::vector<std::uint32_t> counts(values_.size());
  for (const std::size_t column : columns) {
    for (const std::uint32_t index : columns_[column].values) ++counts[index];
  }
  counts.front() = 0;
  return counts;
}

double TableProfile::shared(std::size_t column, const ColumnList& others) const {
  const std::vector<std::uint32_t> counts = count_values(others);
  const auto count = std::ranges::count_if(columns_[column].values,
                                           [&](std::uint32_t index) { return counts[index] > 0; });
  return static_cast<double>(count) /
         static_cast<double>(std::max<std::size_t>(columns_[column].filled, 1));
}

bool TableProfile::are_apart(const ColumnList& columns) const {
  std::size_t sum = 0;
  for (const std::size_t column : columns) sum += columns_[column].distinct;
  return sum == distinct_values(columns);
}

bool TableProfile::overlap(const ColumnList& columns) const {
  std::vector<std::uint32_t> counts = count_values(columns);
  return columns.size() > 1 && std::ranges::all_of(columns, [&](std::size_t at) {
           const ColumnProfile& column = columns_[at];
           for (const std::uint32_t index : column.values) counts[index] -= index != 0 ? 1 : 0;
           const auto elsewhere = std::ranges::count_if(
               column.values, [&](std::uint32_t index) { return counts[index] > 0; });
           for (const std::uint32_t index : column.values) counts[index] += index != 0 ? 1 : 0;
           // The last columns of padded baskets have too few cells to tell.
           return 4 * column.filled < rows() ||
                  5 * static_cast<std::size_t>(elsewhere) >= column.filled;
         });
}

double TableProfile::bias(const ColumnList& columns) const {
  const auto pairs_among = [](double count) { return count * (count - 1); };
  const auto equal_pairs = [&](const ColumnList& some) {
    double sum = 0;
    for (const std::uint32_t count : count_values(some)) sum += pairs_among(count);
    return sum;
  };
  double equal_within = 0;
  double within = 0;
  double cells = 0;
  for (const std::size_t column :
       std::span(columns).first(std::min<std::size_t>(columns.size(), 64))) {
    equal_within += equal_pairs({column});
    within += pairs_among(static_cast<double>(columns_[column].filled));
    cells += static_cast<double>(columns_[column].filled);
  }
  const ColumnList judged(columns.begin(),
                          columns.begin() + std::min<std::ptrdiff_t>(std::ssize(columns), 64));
  const double across = pairs_among(cells) - within;
  // A few pairs more on both sides keep a small sample from deciding.
  constexpr double kPrior = 8;
  const double expected = across > 0 ? (equal_pairs(judged) - equal_within) * within / across : 0;
  return (equal_within + kPrior) / (expected + kPrior);
}

bool TableProfile::has_sorted_rows(const ColumnList& columns) const {
  const auto are_sorted = [&](bool by_size) {
    return std::ranges::all_of(rows_, [&](const SampleRow& row) {
      return std::ranges::is_sorted(columns, {}, [&](std::size_t at) {
        const std::string_view cell = row.cell(at);
        return std::pair(cell.empty() ? SIZE_MAX : by_size ? cell.size() : 0, cell);
      });
    });
  };
  return are_sorted(true) || are_sorted(false);
}

bool TableProfile::follow_one_order(const ColumnList& columns) const {
  std::set<std::pair<std::uint32_t, std::uint32_t>> steps;
  for (std::size_t at = 1; at < columns.size(); ++at) {
    bool ever_agree = false;
    for (std::size_t row = 0; row < rows(); ++row) {
      const std::uint32_t from = columns_[columns[at - 1]].values[row];
      const std::uint32_t to = columns_[columns[at]].values[row];
      if (from == 0 || to == 0) continue;
      ever_agree |= from == to;
      if (from != to) steps.emplace(from, to);
    }
    if (!ever_agree) return false;
  }
  // Only a circle is left when the steps from values that nothing leads to are taken away.
  for (std::size_t removed = 1; removed > 0;) {
    std::vector<bool> is_reached(values_.size());
    for (const auto& [from, to] : steps) is_reached[to] = true;
    removed = std::erase_if(steps, [&](const auto& step) { return !is_reached[step.first]; });
  }
  return steps.empty();
}

std::size_t TableProfile::rows_with_repeats(const ColumnList& columns) const {
  if (keeps_order_) return 0;
  std::vector<std::size_t> seen_in(values_.size(), SIZE_MAX);
  std::size_t count = 0;
  for (std::size_t row = 0; row < rows(); ++row) {
    count += std::ranges::any_of(columns,
                                 [&](std::size_t column) {
                                   const std::uint32_t index = columns_[column].values[row];
                                   return index != 0 && std::exchange(seen_in[index], row) == row;
                                 })
                 ? 1
                 : 0;
  }
  return count;
}

std::size_t TableProfile::distinct_values(const ColumnList& columns) const {
  return std::ranges::count_if(count_values(columns),
                               [](std::uint32_t count) { return count > 0; });
}

std::size_t TableProfile::distinct_pairs(std::size_t a, std::size_t b) const {
  std::vector<std::uint64_t> pairs;
  for (std::size_t row = 0; row < rows(); ++row) {
    if (columns_[a].values[row] != 0)
      pairs.push_back(std::uint64_t{columns_[a].values[row]} << 32 | columns_[b].values[row]);
  }
  std::ranges::sort(pairs);
  return std::unique(pairs.begin(), pairs.end()) - pairs.begin();
}

}  // namespace crop::internal
