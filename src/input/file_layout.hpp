// How one file is laid out, as the options and a sample of its content tell.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/input_options.hpp"
#include "input/rows/condition.hpp"
#include "input/rows/missing.hpp"
#include "input/rows/row.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {

class Container;

// What SPMF's formats add to the items of a line.
enum class SpmfDialect {
  kNone,
  kTrailer,  // "1 2|time" or "1 2:total:utilities"
  kInline    // "1(probability)", "1[utility]" or "<time> 1"
};

// A row with more cells than the table has columns is still read if the cell in this column, the
// first after all that are in use, looks untouched.
struct SurplusGuard {
  std::size_t column;
  bool holds_numbers;
};

// The column of --order-column, --weight-column or --value-column.
struct DetailColumn {
  std::size_t index;
  char decimal_mark;  // 0 if the sample does not tell
};

struct FileLayout {
  InputFormat format = InputFormat::kFimi;
  std::uint64_t skipped_lines = 0;  // a title, a header and the like
  // The sample had one word on each line, which fits any format: look again after it.
  bool provisional = false;
  // Most items are numbers, so comment lines and SPMF's marks are not items.
  bool numeric = false;
  MissingValues missing;

  // fimi
  bool has_item_names = false;
  SpmfDialect dialect = SpmfDialect::kNone;
  // What the first line would say if it were a header of counts; 0 if it cannot be one.
  std::uint64_t claimed_baskets = 0;
  std::uint64_t claim_line = 0;

  // Tables. Columns count from 0.
  std::shared_ptr<const Container> container;
  std::string header_row;                 // as typed; empty if there is none
  std::vector<std::string> column_names;  // one for each column; its number where it has none
  std::size_t width = 0;                  // 0 where rows may have any length
  std::optional<SurplusGuard> surplus_guard;
  ColumnSet ignored;
  std::vector<ColumnCondition> conditions;
  std::optional<DetailColumn> order;
  std::optional<DetailColumn> weight;
  std::optional<DetailColumn> value;
  // The options that detection chose, which serve for a later file of the same shape.
  std::optional<InputOptions> choice;

  // long and list
  std::vector<std::size_t> basket_columns;
  std::size_t item_column = 0;
  bool has_lists = false;
  std::optional<char> list_separator;  // if none, each cell tells its own

  // onehot
  std::string yes_mark;        // a sign that this table has for yes, beside the usual ones
  ColumnSet category_columns;  // declared with values that are not yes and no

  // bow
  std::uint64_t documents = 0;
  std::uint64_t words = 0;
  std::uint64_t entries = 0;

  bool has_details() const { return order || weight || value; }
  // The columns whose cells matter.
  ColumnSet used_columns() const {
    ColumnSet used = ignored.complement();
    if (format == InputFormat::kLong || format == InputFormat::kList) {
      used = {};
      used.add(item_column);
    }
    for (const std::size_t column : basket_columns) used.add(column);
    for (const ColumnCondition& condition : conditions) used.add(condition.column);
    for (const auto& detail : {order, weight, value}) {
      if (detail) used.add(detail->index);
    }
    return used;
  }
};

inline constexpr std::string_view kItemNameTag = "@ITEM=";
inline constexpr std::string_view kSpmfTag = "@CONVERTED_FROM_";

inline bool can_delimit(char byte) {
  return byte > 0 && (byte & 0x80) == 0 && byte != '"' && !is_line_end(byte);
}

// Among numbers.
inline constexpr std::string_view kCommentMarkers = "#%@";
inline bool starts_comment(char byte) {
  return kCommentMarkers.find(byte) != std::string_view::npos;
}
// "# like this", which no tag or name resembles.
inline bool is_remark(std::string_view line) {
  const std::size_t text = line.find_first_not_of(kCommentMarkers);
  return text > 0 && !line.empty() && (text == std::string_view::npos || is_space(line[text]));
}
inline bool is_spmf_mark(std::string_view word) { return word == "-1" || word == "-2"; }

}  // namespace crop::internal
