// The third stage: what each column of a sample holds, and how the columns relate.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "input/containers/table_sample.hpp"
#include "input/detection/column_names.hpp"
#include "input/detection/list_shape.hpp"
#include "input/detection/thresholds.hpp"
#include "input/input_options.hpp"

namespace crop::internal::detection {

enum class ColumnKind : std::uint8_t {
  kEmpty,
  kList,
  kFlag,
  kDate,
  kRowNumber,
  kNumber,
  kText,
  kId,
  kCategory,
  kKey,
  kItem
};
std::string_view name_of(ColumnKind kind);

// The counts are of cells, and leave out the missing ones.
struct ColumnProfile {
  ColumnKind kind = ColumnKind::kEmpty;
  std::string_view name;
  NameMeaning meaning;
  ListShape list;
  std::vector<std::uint32_t>
      values;  // by row: one number for equal cells of any column; 0 for none

  std::size_t filled = 0;
  std::size_t distinct = 0;
  std::size_t lone = 0;  // values that come once
  std::size_t runs = 0;  // of equal cells
  std::size_t with_digit = 0;
  std::size_t numbers = 0;
  std::size_t fractions = 0;
  std::size_t zeros = 0;
  std::size_t negatives = 0;
  std::size_t timestamps = 0;  // numbers that could count seconds or milliseconds since 1970
  std::size_t dates = 0;
  std::size_t spaces = 0;
  std::size_t truths = 0;  // 0/1, true/false or yes/no
  std::size_t noes = 0;    // in any spelling
  double highest = 0;
  bool counts_up = false;  // by one in each row

  // Ids, dates and amounts all have digits; names mostly have none.
  bool is_coded() const { return filled > 0 && with_digit == filled; }
  bool is_worded() const { return filled > 0 && !reaches(with_digit, kHalf, filled); }
  bool is_numeric() const { return filled > 0 && numbers == filled; }
  bool holds_times() const {
    return kind == ColumnKind::kDate || (filled > 0 && timestamps == filled);
  }
  bool is_measured() const {
    return kind == ColumnKind::kDate || kind == ColumnKind::kNumber || kind == ColumnKind::kText;
  }
  bool repeats() const { return distinct < filled; }
  // Equal cells stand together.
  bool is_grouped() const {
    return repeats() && !exceeds(runs - distinct, kScatteredInGroups, filled - distinct);
  }
  bool has_few_values() const {
    return repeats() && (distinct <= kFewValues ||
                         (distinct <= kMostCategories && !exceeds(distinct, kFifth, filled)));
  }
  std::size_t gaps() const { return values.size() - filled; }
};

using ColumnList = std::vector<std::size_t>;

class Profile {
 public:
  // `header` may be null. Its texts and those of the rows must outlive the profile.
  Profile(Rows rows, const SampleRow* header, std::size_t width, const TableSample& sample,
          const InputOptions& options);

  std::size_t rows() const { return rows_; }
  std::size_t width() const { return columns_.size(); }
  const ColumnProfile& operator[](std::size_t column) const { return columns_[column]; }
  // The cells of a column that are not missing.
  std::vector<std::string_view> cells_of(std::size_t column) const;
  // A sign like "#" that stands for yes throughout the table, or empty.
  std::string_view yes_mark() const { return yes_mark_; }
  // A column of f or of x alone may be letters among letters, and so are x and y in one table.
  bool has_telling_flags() const { return has_telling_flags_; }

  // How many cells of `column` have a value that is also in another of the `columns`.
  std::size_t shared(std::size_t column, const ColumnList& columns) const;
  // No value is in two of the columns.
  bool are_apart(const ColumnList& columns) const;
  // Each column has some of the others' values.
  bool overlap(const ColumnList& columns) const;
  // How much likelier two cells are equal within a column than across two. Near 1 in baskets.
  double bias(const ColumnList& columns) const;
  // All rows have their values in one order, as baskets that were sorted do.
  bool are_in_order(const ColumnList& columns) const;
  // None where order counts, as there a repeat is no sign of anything.
  std::size_t rows_with_repeats(const ColumnList& columns) const;
  std::size_t distinct_values(const ColumnList& columns) const;
  std::size_t distinct_pairs(std::size_t a, std::size_t b) const;

 private:
  struct Value {
    std::string_view text;
    std::optional<double> number = {};
    std::optional<bool> truth = {};  // in any spelling
    bool is_plain_truth = false;
    bool is_date = false;
    bool has_digit = false;
    bool may_be_list = false;
    std::size_t spaces = 0;
  };

  void count_cells(ColumnProfile& column, std::vector<std::uint32_t>& counts) const;
  void find_yes_mark();
  bool holds_flags(const ColumnProfile& column, bool has_noes) const;
  ColumnKind kind_of(const ColumnProfile& column, bool has_noes) const;
  void weigh_flags();
  std::vector<std::uint32_t> count_values(const ColumnList& columns) const;
  // `counts` include the column, and are left as they were.
  std::size_t shared_among(std::size_t column, std::vector<std::uint32_t>& counts) const;

  std::size_t rows_;
  bool keeps_order_;
  std::vector<Value> values_;
  std::vector<ColumnProfile> columns_;
  std::string_view yes_mark_;
  bool has_telling_flags_ = false;
};

// Whether the values that a column is declared with are yes and no.
bool are_flags(const DeclaredColumn& column);

}  // namespace crop::internal::detection
