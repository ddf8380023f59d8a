#include "input/detection/reading_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/layouts/bind_columns.hpp"

namespace crop::internal::detection {
namespace {

// A few by their names, and many as ranges.
std::vector<std::string> references_to(const ColumnList& columns, const Table& table) {
  const auto is_like_first = [&](const ColumnProfile& one) {
    return one.name == table[columns[0]].name;
  };
  if (columns.size() > 1 && std::ranges::max(columns) < table.profile.width() &&
      !table[columns[0]].name.empty() && table.where(is_like_first) == columns &&
      is_column_name(table[columns[0]].name) &&
      table[columns[0]].name.find(',') == std::string_view::npos)
    return {std::string(table[columns[0]].name)};
  std::vector<std::string> references;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const std::size_t first = columns[at];
    while (columns.size() > kNamedColumns && at + 1 < columns.size() &&
           columns[at + 1] == columns[at] + 1)
      ++at;
    references.push_back(columns[at] == first ? reference_to(first, table)
                                              : fmt::format("{}-{}", first + 1, columns[at] + 1));
  }
  return references;
}

}  // namespace

std::string reference_to(std::size_t column, const Table& table) {
  const std::string_view name = table.top.header ? table.top.header->cell(column) : "";
  const auto is_awkward = [](char byte) { return byte == ',' || (byte >= 0 && byte < ' '); };
  // A name from a second row is not where an option would look for it.
  const bool is_usable = !name.empty() && name.size() <= kLongestName && is_column_name(name) &&
                         !name.starts_with('-') && std::ranges::none_of(name, is_awkward) &&
                         std::ranges::count(table.top.header->cells, name) == 1 &&
                         (table.top.first_data <= table.top.titles + 1 ||
                          table.sample.rows[table.top.titles].cell(column) == name);
  return is_usable ? std::string(name) : fmt::to_string(column + 1);
}

InputOptions options_of(const Reading& reading, const Table& table) {
  InputOptions options = table.options;
  options.format = reading.format;
  options.transpose |= reading.transposes;
  options.basket_columns = references_to(reading.keys, table);
  options.item_columns = options.list_columns = {};
  (reading.has_lists ? options.list_columns : options.item_columns) =
      references_to(reading.items, table);
  options.list_separator = reading.list_separator;
  if (reading.is_padded_with_zeros) options.missing = {"0"};
  if (reading.weight) options.weight_column = reference_to(*reading.weight, table);
  if (reading.value) options.value_column = reference_to(*reading.value, table);
  if (reading.order) options.order_column = reference_to(*reading.order, table);
  const ColumnList kept = without(table.columns, reading.left_out);
  // Flags beyond the profile are taken to be like those in it.
  const bool has_all_in_view =
      table.top.header && !table.spills() &&
      (table.top.header->reach == table.profile.width() ||
       (reading.format == kBaskets && table.top.header->reach > table.profile.width()));
  const std::vector<std::string> keeping = references_to(kept, table);
  if (!reading.items.empty()) {
    options.columns = options.ignore_columns = {};
  } else if (has_all_in_view && !kept.empty() && !reading.left_out.empty() && !reading.transposes &&
             (kept.size() < reading.left_out.size() ||
              (kept.size() > 1 && keeping.size() == 1 && is_column_name(keeping[0])))) {
    options.columns = keeping;
    options.ignore_columns.clear();
  } else {
    std::ranges::copy(references_to(reading.left_out, table),
                      std::back_inserter(options.ignore_columns));
  }
  return options;
}

Arguments arguments_of(const Reading& reading, const Table& table) {
  const InputOptions options = options_of(reading, table);
  Arguments words;
  const auto add = [&](const std::string& option, const std::vector<std::string>& values) {
    if (!values.empty())
      words.insert(words.end(), {option, fmt::format("{}", fmt::join(values, ","))});
  };
  const bool is_spaced =
      table.text.has_spaces && (reading.format == kBaskets || reading.format == kList);
  const bool is_fimi = is_spaced && table.text.is_on_trial && reading.format == kBaskets &&
                       reading.left_out.empty() && table.top.titles == 0;
  if (reading.items.empty())
    add("--input", {std::string(name_of(is_fimi ? kFimi : reading.format))});
  if (is_spaced && !is_fimi) add("--delimiter", {" "});
  add("--columns", options.columns);
  add("--ignore-columns", options.ignore_columns);
  add("--basket-column", options.basket_columns);
  const std::string plural = reading.items.size() > 1 ? "s" : "";
  add("--item-column" + plural, options.item_columns);
  add("--list-column" + plural, options.list_columns);
  if (options.list_separator) add("--list-separator", {{*options.list_separator}});
  if (reading.transposes) words.emplace_back("--transpose");
  if (reading.is_padded_with_zeros) add("--na", *options.missing);
  if (reading.weight) add("--weight-column", {*options.weight_column});
  if (reading.value) add("--value-column", {*options.value_column});
  if (reading.order) add("--order-column", {*options.order_column});
  const RowSchema& schema = table.sample.schema;
  if (!schema.columns.empty() || schema.rows_are_baskets || names_columns(options)) return words;
  if (reading.header.value_or(table.top.header.has_value())) {
    words.emplace_back("--header");
  } else if (reading.header || (table.top.titles == table.top.remarks &&
                                (!has_order(reading.format) || options.header))) {
    words.emplace_back("--no-header");
  }
  return words;
}

}  // namespace crop::internal::detection
