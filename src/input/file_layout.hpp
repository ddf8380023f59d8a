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
#include "input/rows/list_cell.hpp"
#include "input/rows/missing.hpp"
#include "input/rows/row.hpp"
#include "input/text/lines.hpp"
#include "input/text/text_chunk.hpp"
#include "input/text/utf8.hpp"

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

// The column of --order-column, --weight-column, --value-column or --time-column.
struct DetailColumn {
  std::size_t index;
  Scale scale;
};

struct ItemColumn {
  std::size_t index;
  ListStyle list = {};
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
  std::vector<std::size_t> fill_down;
  std::vector<ColumnCondition> conditions;
  std::optional<DetailColumn> order;
  std::optional<DetailColumn> weight;
  std::optional<DetailColumn> value;
  std::optional<DetailColumn> time;
  std::optional<std::size_t> time_of_day;  // then `time` has the date
  std::optional<std::size_t> group_column;
  std::optional<CalendarPeriod> group_period;
  EmptyBaskets empty_baskets = EmptyBaskets::kSkipped;
  // A date that can be read in two ways is a question at once, as nothing can check it later.
  bool needs_sure_times = false;
  bool has_sessions = false;  // which join rows in any format
  // The options that detection chose, which serve for a later file of the same shape.
  std::optional<InputOptions> choice;

  // long and list
  std::vector<std::size_t> basket_columns;  // none in a long table that is one log
  std::vector<ItemColumn> item_columns;
  bool has_lists = false;
  bool is_across = false;  // the items of the second item column are marked

  // onehot
  std::string yes_mark;        // a sign that this table has for yes, beside the usual ones
  ColumnSet category_columns;  // declared with values that are not yes and no
  bool is_transposed = false;  // each column is a basket, and the item column names a row's item

  // bow
  std::uint64_t documents = 0;
  std::uint64_t words = 0;
  std::uint64_t entries = 0;

  bool has_groups() const { return group_column || group_period; }
  bool keeps_empty() const { return empty_baskets == EmptyBaskets::kKept; }
  bool is_basket_a_row() const {
    return format != InputFormat::kLong && !is_transposed && !has_sessions;
  }
  // Whether rows have to be grouped into baskets, or baskets by --by.
  bool is_grouped() const { return !is_basket_a_row() || has_groups(); }
  // Whether the items are the cells of one column, with nothing else to heed in a row.
  bool has_bare_items() const {
    return item_columns.size() == 1 && conditions.empty() && fill_down.empty() && !is_transposed;
  }
  bool has_details() const { return order || weight || value || time; }
  // The columns that are put in order, each with its scale.
  std::vector<std::pair<std::size_t, Scale*>> scales() {
    std::vector<std::pair<std::size_t, Scale*>> all;
    if (order) all.emplace_back(order->index, &order->scale);
    if (time) all.emplace_back(time->index, &time->scale);
    for (ColumnCondition& where : conditions) {
      if (where.condition.orders()) all.emplace_back(where.column, &where.scale);
    }
    return all;
  }
  // The columns whose cells matter.
  ColumnSet used_columns() const {
    ColumnSet used = columns_but_group();
    if (group_column) used.add(*group_column);
    return used;
  }
  ColumnSet columns_but_group() const {
    ColumnSet used = ignored.complement();
    if (format == InputFormat::kLong || format == InputFormat::kList) used = {};
    for (const ItemColumn& column : item_columns) used.add(column.index);
    for (const std::size_t column : fill_down) used.add(column);
    for (const std::size_t column : basket_columns) used.add(column);
    for (const ColumnCondition& condition : conditions) used.add(condition.column);
    for (const auto* detail : {&order, &weight, &value, &time}) {
      if (*detail) used.add((*detail)->index);
    }
    if (time_of_day) used.add(*time_of_day);
    return used;
  }
};

// Without paths, the file is not the input, and --skip-bad does not reach it.
inline BadRows bad_rows_under(const InputOptions& options) {
  return options.skip_bad        ? BadRows::kSkip
         : options.paths.empty() ? BadRows::kFail
                                 : BadRows::kFailWithAdvice;
}

inline constexpr std::string_view kItemNameTag = "@ITEM=";
inline constexpr std::string_view kSpmfTag = "@CONVERTED_FROM_";

inline bool can_delimit(char byte) {
  return byte > 0 && (byte & 0x80) == 0 && byte != '"' && !is_line_end(byte);
}

inline bool can_delimit(std::string_view text) {
  if (text.size() == 1) return can_delimit(text.front());
  const auto starts_character = [](char byte) { return (byte & 0xC0) != 0x80; };
  return utf8_prefix(text) == text.size() && std::ranges::count_if(text, starts_character) == 1 &&
         text != kNoBreakSpace;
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
