#include "input/input_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/error.hpp"
#include "input/bytes/encoding.hpp"
#include "input/bytes/input_file.hpp"
#include "input/file_layout.hpp"
#include "input/rows/condition.hpp"
#include "input/text/prose_words.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// An option that only one format has implies that format.
void imply(InputFormat format, std::string_view option, InputOptions& options) {
  if (options.format != InputFormat::kAuto && options.format != format) {
    throw UsageError(fmt::format("{} is for --input {}, not {}", option, name_of(format),
                                 name_of(options.format)));
  }
  options.format = format;
}

void imply_format(InputOptions& options) {
  const bool has_list = !options.list_columns.empty() || options.list_separator ||
                        options.format == InputFormat::kList;
  if (has_list && !options.item_columns.empty()) {
    throw UsageError(
        "--item-column holds one item a row; name a column of lists with --list-column");
  }
  if (options.format == InputFormat::kList &&
      (!options.basket_columns.empty() || options.session_gap != 0)) {
    if (options.list_columns.empty())
      throw UsageError("to join a basket's lists, give --list-column too");
    options.format = InputFormat::kLong;
  }
  if (!options.basket_columns.empty()) imply(InputFormat::kLong, "--basket-column", options);
  if (!options.item_columns.empty()) imply(InputFormat::kLong, "--item-column", options);
  // Sessions join the rows of any other table too, if an option names its layout.
  if (options.session_gap != 0 && options.format == InputFormat::kAuto && options.columns.empty())
    options.format = InputFormat::kLong;
  if (options.within != 0) imply(InputFormat::kLong, "--within", options);
  if (options.vocabulary_path) imply(InputFormat::kBagOfWords, "--vocab", options);
  if (has_list && options.format != InputFormat::kLong) {
    imply(InputFormat::kList, options.list_columns.empty() ? "--list-separator" : "--list-column",
          options);
  }
  if (options.order_column) imply(InputFormat::kLong, "--order-column", options);
  if (options.value_column) imply(InputFormat::kLong, "--value-column", options);
  if (options.transpose) imply(InputFormat::kOneHot, "--transpose", options);
  if (options.transpose && options.weight_column)
    throw UsageError("--weight-column weighs rows, and with --transpose the baskets are columns");
}

void check_times(const InputOptions& options) {
  if (options.time_columns.empty() && (options.session_gap != 0 || options.within != 0)) {
    throw UsageError(fmt::format("{} needs --time-column, the column of each row's time",
                                 options.within != 0 ? "--within" : "--session-gap"));
  }
  if (options.time_columns.size() > 2)
    throw UsageError("--time-column takes one column, or two: a date and a time of day");
  if (options.transpose && !options.time_columns.empty())
    throw UsageError("--time-column dates rows, and with --transpose the baskets are columns");
}

void check_groups(const InputOptions& options) {
  if (options.group_column && options.group_period)
    throw UsageError("give --by or --by-period, not both");
  if (options.group_period && options.time_columns.empty())
    throw UsageError("--by-period needs --time-column, the column of each row's time");
  const auto& columns = options.list_columns.empty() ? options.item_columns : options.list_columns;
  if (options.across && columns.size() != 2 && (columns.size() != 1 || !range_in(columns.front())))
    throw UsageError("--across needs two columns in --item-columns or --list-columns");
}

// Empty if there is none.
std::string_view option_for_tables(const InputOptions& options) {
  if (options.delimiter && !is_space(options.delimiter->front())) return "--delimiter";
  if (!options.ignore_columns.empty()) return "--ignore-columns";
  if (!options.columns.empty()) return "--columns";
  if (options.weight_column) return "--weight-column";
  if (!options.time_columns.empty()) return "--time-column";
  if (options.group_column) return "--by";
  if (!options.fill_down.empty()) return "--fill-down";
  if (options.quote.value_or(0) != 0) return "--quote";
  return options.where.empty() ? "" : "--where";
}

void check_column(const std::string& column, const InputOptions& options) {
  const std::optional<ColumnRange> range = range_in(column);
  if (trim(column).empty() || column == "0") {
    throw UsageError("a column is a name from the header, or a number from 1");
  }
  if (options.header == false && !range && !is_digits(column)) {
    throw UsageError(fmt::format("with --no-header a column is a number, not '{}'", column));
  }
}

void check_columns(const InputOptions& options) {
  for (const std::string& column : columns_given(options)) check_column(column, options);
  std::multimap<std::string, std::string_view> roles;
  for (const std::string& key : options.basket_columns) roles.emplace(key, "--basket-column");
  const auto add = [&](std::string_view option, const std::string& column) {
    if (const auto known = roles.find(column); known != roles.end() && known->second != option)
      throw UsageError(fmt::format("{} and {} name the same column", known->second, option));
    roles.emplace(column, option);
  };
  for (const std::string& column : options.item_columns) add("--item-column", column);
  for (const std::string& column : options.list_columns) add("--list-column", column);
  if (options.order_column) add("--order-column", *options.order_column);
  if (options.weight_column) add("--weight-column", *options.weight_column);
  if (options.value_column) add("--value-column", *options.value_column);
  // A day may tell the basket too.
  for (const std::string& column : options.time_columns) {
    if (std::ranges::count(options.basket_columns, column) == 0) add("--time-column", column);
  }
  if (!options.columns.empty() && !(options.item_columns.empty() && options.list_columns.empty())) {
    throw UsageError(fmt::format("--columns and {} both say where the items are; give one",
                                 options.item_columns.empty() ? "--list-column" : "--item-column"));
  }
  if (!options.names_columns.empty() &&
      (!options.names_path || options.names_columns.size() != 2)) {
    throw UsageError("--names-columns goes with --names, and takes two columns: ID,NAME");
  }
}

void check_standard_input(const InputOptions& options) {
  std::vector<std::string> paths;
  std::ranges::copy_if(options.paths, std::back_inserter(paths), is_standard_input);
  paths.push_back(options.vocabulary_path.value_or(""));
  paths.push_back(options.names_path.value_or(""));
  paths.push_back(options.only_path.value_or(""));
  if (std::ranges::count_if(paths, is_standard_input) > 1) {
    throw UsageError("standard input can be read only once");
  }
}

}  // namespace

InputOptions settle_input(InputOptions options) {
  if (options.order_column && !options.keeps_order) {
    throw UsageError("--order-column is for --window or --directed; without them no order counts");
  }
  check_times(options);
  check_groups(options);
  imply_format(options);
  check_has_order(options.format, options, "");
  const std::string delimiter = options.delimiter.value_or(",");
  if (delimiter != kDoubleColon && !can_delimit(delimiter))
    throw UsageError("--delimiter is one character, and not a quote or a line end");
  if (options.quote == delimiter.front()) throw UsageError("--quote cannot be the delimiter");
  if (options.time_format) static_cast<void>(TimeFormat(*options.time_format));
  if (const auto option = option_for_tables(options);
      is_of_lines(options.format) && !option.empty()) {
    throw UsageError(
        fmt::format("{} is for tables, not for --input {}", option, name_of(options.format)));
  }
  check_columns(options);
  if (options.encoding) check_encoding_name(*options.encoding);
  check_standard_input(options);
  return options;
}

void check_has_order(InputFormat format, const InputOptions& options, std::string_view subject) {
  if (!options.keeps_order || has_order(format)) return;
  throw UsageError(
      fmt::format("{}{} goes by the order of a basket's items, and --input {} has no order",
                  subject, options.in_pieces ? "--window" : "--directed", name_of(format)));
}

std::vector<std::string> detail_columns(const InputOptions& options) {
  std::vector<std::string> columns = options.time_columns;
  for (const auto& column :
       {options.order_column, options.weight_column, options.value_column, options.group_column}) {
    if (column) columns.push_back(*column);
  }
  return columns;
}

std::vector<std::string> columns_given(const InputOptions& options) {
  std::vector<std::string> columns = options.basket_columns;
  std::ranges::copy(detail_columns(options), std::back_inserter(columns));
  for (const auto* list : {&options.columns, &options.ignore_columns, &options.item_columns,
                           &options.list_columns, &options.fill_down})
    columns.insert(columns.end(), list->begin(), list->end());
  for (const std::string& text : options.where) {
    if (const Condition condition(text); !condition.is_ambiguous())
      columns.push_back(condition.column());
  }
  return columns;
}

std::string name_as_read(std::string_view name, const InputOptions& options) {
  std::string item(name);
  if (options.fold_case || (options.format == InputFormat::kText && !options.names_path))
    fold_case(name, item);
  return item;
}

bool calls_for_table(const InputOptions& options) {
  if (options.format != InputFormat::kAuto) return !is_of_lines(options.format);
  return options.delimiter || !option_for_tables(options).empty();
}

std::optional<ColumnRange> range_in(std::string_view text) {
  const std::size_t dash = text.find('-');
  if (dash == std::string_view::npos) return std::nullopt;
  const std::uint64_t first = canonical_number(text.substr(0, dash)).value_or(0);
  const std::optional<std::uint64_t> last = canonical_number(text.substr(dash + 1));
  const bool is_range = first > 0 && (dash + 1 == text.size() || last >= first);
  return is_range ? std::optional(ColumnRange{first, last}) : std::nullopt;
}

bool is_column_name(std::string_view column) { return !is_digits(column) && !range_in(column); }

}  // namespace crop::internal
