#include "input/detection/proposal_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "input/detection/table_columns.hpp"

namespace crop::internal {
namespace {

// Its name, if an option can hold that and it is not too long to read.
std::string reference_to(std::size_t column, const TableFacts& table) {
  constexpr std::size_t kLongestName = 40;
  const std::string_view name = table.header != nullptr ? table.header->cell(column) : "";
  const auto is_awkward = [](char byte) { return byte == ',' || (byte >= 0 && byte < ' '); };
  const bool is_usable = !name.empty() && name.size() <= kLongestName && is_column_name(name) &&
                         !name.starts_with('-') && std::ranges::none_of(name, is_awkward) &&
                         std::ranges::count(table.header->cells, name) == 1;
  return is_usable ? std::string(name) : fmt::to_string(column + 1);
}

// A few by their names, and many as ranges.
std::vector<std::string> references_to(const ColumnList& columns, const TableFacts& table) {
  constexpr std::size_t kMostNames = 4;
  std::vector<std::string> references;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const std::size_t first = columns[at];
    if (columns.size() <= kMostNames) {
      references.push_back(reference_to(first, table));
      continue;
    }
    while (at + 1 < columns.size() && columns[at + 1] == columns[at] + 1) ++at;
    references.push_back(columns[at] == first ? fmt::to_string(first + 1)
                                              : fmt::format("{}-{}", first + 1, columns[at] + 1));
  }
  return references;
}

std::string_view role_of(std::size_t column, const FileLayout& layout) {
  if (std::ranges::count(layout.basket_columns, column) > 0) return "basket";
  if (layout.order && layout.order->index == column) return "order";
  if (layout.weight && layout.weight->index == column) return "weight";
  if (layout.value && layout.value->index == column) return "value";
  if (layout.format == InputFormat::kLong || layout.format == InputFormat::kList) {
    return std::ranges::count(layout.item_columns, column, &ItemColumn::index) > 0 ? "items"
                                                                                   : "unused";
  }
  if (layout.ignored.has(column)) return "unused";
  if (layout.format == InputFormat::kCategories || layout.category_columns.has(column))
    return "column=value";
  return layout.format == InputFormat::kOneHot ? "an item" : "items";
}

}  // namespace

InputOptions options_of(const Proposal& proposal, const TableFacts& table) {
  InputOptions options = table.options;
  options.format = proposal.format;
  options.basket_columns = references_to(proposal.basket_columns, table);
  options.item_columns = options.list_columns = {};
  options.list_separator = proposal.list_separator;
  if (proposal.missing) options.missing = {*proposal.missing};
  if (proposal.weight_column) options.weight_column = reference_to(*proposal.weight_column, table);
  if (proposal.value_column) options.value_column = reference_to(*proposal.value_column, table);
  if (proposal.item_column) {
    (proposal.has_lists ? options.list_columns
                        : options.item_columns) = {reference_to(*proposal.item_column, table)};
    options.columns.clear();
    options.ignore_columns.clear();
    return options;
  }
  const ColumnList kept = without(table.columns, proposal.left_out);
  const bool has_all_in_view = table.header != nullptr &&
                               table.header->reach == table.profile.width() &&
                               fit_in_width(table.data, table.header->reach);
  if (has_all_in_view && kept.size() < proposal.left_out.size() && !kept.empty()) {
    options.columns = references_to(kept, table);
    options.ignore_columns.clear();
  } else {
    for (std::string& reference : references_to(proposal.left_out, table))
      options.ignore_columns.push_back(std::move(reference));
  }
  return options;
}

Arguments arguments_of(const Proposal& proposal, const TableFacts& table, const TableTop& top) {
  InputOptions options = options_of(proposal, table);
  Arguments words;
  const auto add = [&](const char* option, const std::vector<std::string>& values) {
    if (!values.empty())
      words.insert(words.end(), {option, fmt::format("{}", fmt::join(values, ","))});
  };
  const bool is_spaced_baskets = table.sample.has_spaces && options.format == InputFormat::kBaskets;
  const bool is_fimi =
      is_spaced_baskets && table.sample.is_trial && proposal.left_out.empty() && top.titles == 0;
  if (!proposal.item_column)
    add("--input", {std::string(name_of(is_fimi ? InputFormat::kFimi : options.format))});
  if (table.sample.has_spaces && !is_fimi &&
      (is_spaced_baskets || options.format == InputFormat::kList))
    add("--delimiter", {" "});
  add("--columns", options.columns);
  add("--ignore-columns", options.ignore_columns);
  add("--basket-column", options.basket_columns);
  add("--item-column", options.item_columns);
  add("--list-column", options.list_columns);
  if (options.list_separator) add("--list-separator", {std::string(1, *options.list_separator)});
  if (proposal.missing) add("--na", {*proposal.missing});
  if (proposal.weight_column) add("--weight-column", {*options.weight_column});
  if (proposal.value_column) add("--value-column", {*options.value_column});
  if (table.sample.schema.columns.empty() && !table.sample.schema.rows_are_baskets &&
      !names_columns(options)) {
    const bool is_plain = options.format == InputFormat::kLong ||
                          options.format == InputFormat::kList ||
                          options.format == InputFormat::kBaskets;
    if (top.header) words.emplace_back("--header");
    if (!top.header && top.titles == top.remarks && (!is_plain || options.header))
      words.emplace_back("--no-header");
  }
  return words;
}

bool is_what_options_say(const Proposal& proposal, const TableFacts& table,
                         const DetectionContext& context) {
  if (proposal.format != table.options.format) return false;
  NoteBox unheard;
  const DetectionContext quiet{context.file, context.options, nullptr, true,
                               true,         unheard,         nullptr};
  const FileLayout told = resolve_columns(table.options, table, quiet, false);
  return proposal.basket_columns == told.basket_columns &&
         (!proposal.item_column || *proposal.item_column == told.item_columns.at(0).index) &&
         std::ranges::all_of(proposal.left_out,
                             [&](std::size_t column) { return told.ignored.has(column); });
}

std::vector<Explanation::Column> describe_columns(const TableFacts& table,
                                                  const FileLayout* layout) {
  constexpr std::size_t kValues = 4;
  std::vector<Explanation::Column> columns;
  for (std::size_t at = 0; at < table.profile.width(); ++at) {
    const ColumnProfile& profile = table.profile[at];
    Explanation::Column& column =
        columns.emplace_back(Explanation::Column{std::string(profile.name),
                                                 name_of(profile.kind),
                                                 layout != nullptr ? role_of(at, *layout) : "",
                                                 {}});
    for (const std::string_view cell : table.profile.cells_of(at)) {
      std::string value(cell);
      if (table.sample.list_columns.has(at)) std::ranges::replace(value, kSampleListSeparator, '|');
      if (column.values.size() < kValues && std::ranges::count(column.values, value) == 0)
        column.values.push_back(std::move(value));
    }
  }
  return columns;
}

}  // namespace crop::internal
