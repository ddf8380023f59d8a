// What each column of a sample holds, and how the columns relate.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "input/containers/table_sample.hpp"
#include "input/detection/column_names.hpp"
#include "input/detection/list_shape.hpp"
#include "input/rows/missing.hpp"

namespace crop::internal {

enum class ColumnKind {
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
  NameHint hint = NameHint::kNone;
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
  double highest = 0;
  std::size_t dates = 0;
  std::size_t spaces = 0;
  std::size_t truths = 0;     // 0/1, true/false or yes/no
  std::size_t noes = 0;       // in any spelling
  std::size_t own_names = 0;  // equal to the column's name
  bool counts_up = false;     // by one in each row

  // Ids, dates and amounts all have digits; names mostly have none.
  bool is_coded() const { return filled > 0 && with_digit == filled; }
  bool is_worded() const { return 2 * with_digit < filled; }
  bool is_numeric() const { return filled > 0 && numbers == filled; }
  bool repeats() const { return distinct < filled; }
  // Equal cells stand together.
  bool is_grouped() const { return repeats() && 8 * (runs - distinct) <= filled - distinct; }
  bool has_few_values() const;
};

using ColumnList = std::vector<std::size_t>;

class TableProfile {
 public:
  // Further columns are taken to be like these.
  static constexpr std::size_t kMostColumns = 2048;

  // `header` may be null. The texts of both must outlive the profile.
  TableProfile(Rows rows, const SampleRow* header, std::size_t width, const TableSample& sample,
               const MissingValues& missing);

  std::size_t rows() const { return rows_.size(); }
  std::size_t width() const { return columns_.size(); }
  const ColumnProfile& operator[](std::size_t column) const { return columns_[column]; }
  // The cells of a column that are not missing.
  std::vector<std::string_view> cells_of(std::size_t column) const;
  // A sign like "#" that stands for yes throughout the table, or empty.
  std::string_view yes_mark() const { return yes_mark_; }

  // A column of f or of x alone may be letters among letters.
  bool has_telling_flags() const;

  // The share of the cells of `column` whose value is also in one of the `others`.
  double shared(std::size_t column, const ColumnList& others) const;
  // No value is in two of the columns.
  bool are_apart(const ColumnList& columns) const;
  // Each column has some of the others' values.
  bool overlap(const ColumnList& columns) const;
  // How much likelier two cells are equal within a column than across two. Near 1 in baskets.
  double bias(const ColumnList& columns) const;
  // Each row is in order, by its text or with shorter cells first, as numbers are.
  bool has_sorted_rows(const ColumnList& columns) const;
  // All rows are sorted by some one order of the values, and each column may repeat the one before.
  bool follow_one_order(const ColumnList& columns) const;
  // None where order counts, as there a repeat is no sign of anything.
  std::size_t rows_with_repeats(const ColumnList& columns) const;
  std::size_t distinct_values(const ColumnList& columns) const;
  std::size_t distinct_pairs(std::size_t a, std::size_t b) const;

 private:
  struct Value {
    std::string_view text;
    std::optional<double> number;
    std::optional<bool> truth;  // in any spelling
    bool is_plain_truth = false;
    bool is_date = false;
    bool has_digit = false;
    bool may_be_list = false;
    std::uint32_t spaces = 0;
  };

  void count_cells(ColumnProfile& column, std::vector<std::uint32_t>& counts) const;
  void find_yes_mark();
  bool holds_flags(const ColumnProfile& column, bool has_noes) const;
  ColumnKind kind_of(const ColumnProfile& column, bool has_noes) const;
  void take_declaration(ColumnProfile& column, const DeclaredColumn& declared) const;
  std::vector<std::uint32_t> count_values(const ColumnList& columns) const;

  Rows rows_;
  bool keeps_order_;
  std::vector<Value> values_;
  std::vector<ColumnProfile> columns_;
  std::string_view yes_mark_;
};

// Whether the values that an attribute is declared with are yes and no.
bool are_flags(const std::vector<std::string>& values);

}  // namespace crop::internal
