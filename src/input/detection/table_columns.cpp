#include "input/detection/table_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "base/error.hpp"
#include "input/detection/column_names.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostColumns = 1 << 24;

std::vector<std::string> column_names_in(const InputOptions& options) {
  std::vector<std::string> names = columns_given(options);
  std::erase_if(names, is_digits);
  return names;
}

[[noreturn]] void fail(const Evidence& evidence, std::string_view cause) {
  throw Error(fmt::format("{}: {}", evidence.sample.file_name(), cause));
}

// `width` is 0 where rows may have any length.
std::size_t column_of(const std::string& given, const SampleRow* header, std::size_t width,
                      const Evidence& evidence) {
  const std::uint64_t number = canonical_number(given).value_or(0);
  if (number >= 1 && number <= (width > 0 ? width : kMostColumns)) return number - 1;
  const auto column = header != nullptr ? find_column(*header, given) : std::nullopt;
  if (!column) {
    const std::string hint =
        fmt::format(", as a row has {}; if the rows were split wrongly, give --delimiter", width);
    fail(evidence, fmt::format("there is no column {}{}", excerpt(given), width > 0 ? hint : ""));
  }
  if (std::count(header->cells.begin(), header->cells.end(), header->cells[*column]) > 1) {
    fail(evidence, fmt::format("several columns are named {}; give a number", excerpt(given)));
  }
  return *column;
}

std::string label_of(std::size_t column, const SampleRow* header) {
  const std::string_view name = header != nullptr ? header->cell(column) : "";
  return name.empty() ? fmt::to_string(column + 1) : excerpt(name);
}

std::vector<std::size_t> columns_named(const std::vector<std::size_t>& columns,
                                       const SampleRow* header, bool (*names)(std::string_view)) {
  std::vector<std::size_t> found;
  std::copy_if(columns.begin(), columns.end(), std::back_inserter(found), [&](std::size_t column) {
    return header != nullptr && names(header->cell(column));
  });
  return found;
}

std::vector<std::size_t> unused_columns(const SampleRow* header, Rows data,
                                        const FileLayout& layout, bool has_item_column) {
  std::vector<std::size_t> unused;
  for (std::size_t column = 0; column < layout.width; ++column) {
    const auto& keys = layout.basket_columns;
    const bool used = std::find(keys.begin(), keys.end(), column) != keys.end() ||
                      (has_item_column && column == layout.item_column);
    const bool exists = header != nullptr
                            ? !header->cell(column).empty()
                            : std::any_of(data.begin(), data.end(), [&](const SampleRow& row) {
                                return !row.cell(column).empty();
                              });
    if (exists && !used && !layout.is_ignored(column)) unused.push_back(column);
  }
  return unused;
}

// The only column left, or the only one with a fitting name.
std::size_t only_choice(std::vector<std::size_t> columns, const SampleRow* header,
                        bool (*names)(std::string_view), std::string_view option,
                        const Evidence& evidence) {
  if (columns.size() == 1) return columns.front();
  if (columns.empty()) {
    fail(evidence,
         "the long format needs a column of baskets and one of items; if the rows were "
         "split wrongly, give --delimiter");
  }
  columns = columns_named(columns, header, names);
  if (columns.size() != 1) {
    fail(evidence,
         fmt::format("choose a column with {}{}", option,
                     header != nullptr ? ": " + list_columns(*header) : " and its number"));
  }
  evidence.notes.inform(option, fmt::format("{}: took {} for {}", evidence.sample.file_name(),
                                            label_of(columns.front(), header), option));
  return columns.front();
}

}  // namespace

std::vector<std::string> columns_given(const InputOptions& options) {
  std::vector<std::string> columns = options.basket_columns;
  columns.insert(columns.end(), options.ignore_columns.begin(), options.ignore_columns.end());
  if (options.item_column) columns.push_back(*options.item_column);
  return columns;
}

bool names_columns(const InputOptions& options) { return !column_names_in(options).empty(); }

std::size_t find_named_header(Rows rows, const Evidence& evidence) {
  constexpr std::size_t kTopRows = 30;
  const std::vector<std::string> names = column_names_in(evidence.options);
  const SampleRow* likeliest = &rows.front();
  for (std::size_t at = 0; at < std::min(rows.size(), kTopRows); ++at) {
    const auto is_there = [&](const std::string& name) {
      return find_column(rows[at], name).has_value();
    };
    if (std::all_of(names.begin(), names.end(), is_there)) return at;
    if (likeliest->filled < 2 && rows[at].filled >= 2) likeliest = &rows[at];
  }
  const auto missing = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
    return !find_column(*likeliest, name);
  });
  evidence.sample.fail(likeliest->position,
                       fmt::format("no column is named {}; the header has {}", excerpt(*missing),
                                   list_columns(*likeliest)));
}

void choose_ignored_columns(const SampleRow* header, const Evidence& evidence, FileLayout& layout) {
  for (const std::string& given : evidence.options.ignore_columns) {
    layout.ignore(column_of(given, header, 0, evidence));
  }
}

void choose_long_columns(const SampleRow* header, Rows data, const Evidence& evidence,
                         FileLayout& layout) {
  const InputOptions& options = evidence.options;
  auto& keys = layout.basket_columns;
  for (const std::string& given : options.basket_columns) {
    const std::size_t column = column_of(given, header, layout.width, evidence);
    if (std::find(keys.begin(), keys.end(), column) == keys.end()) keys.push_back(column);
  }
  if (options.item_column) {
    layout.item_column = column_of(*options.item_column, header, layout.width, evidence);
    if (std::find(keys.begin(), keys.end(), layout.item_column) != keys.end()) {
      fail(evidence, "--basket-column and --item-column name the same column");
    }
  }
  if (keys.empty()) {
    auto unused = unused_columns(header, data, layout, options.item_column.has_value());
    if (unused.size() == 2 && !options.item_column) {
      const bool reversed = columns_named(unused, header, names_basket) == std::vector{unused[1]};
      unused = {unused[reversed ? 1 : 0]};
    }
    keys.push_back(only_choice(unused, header, names_basket, "--basket-column", evidence));
  }
  if (!options.item_column) {
    layout.item_column = only_choice(unused_columns(header, data, layout, false), header,
                                     names_item, "--item-column", evidence);
  }
}

std::string suggest_long_columns(const SampleRow* header) {
  const auto first_named = [&](bool (*names)(std::string_view)) -> std::string {
    if (header == nullptr) return "N";
    const auto found = std::find_if(header->cells.begin(), header->cells.end(), names);
    return found != header->cells.end() ? excerpt(*found) : "NAME";
  };
  return fmt::format("--basket-column {} --item-column {}", first_named(names_basket),
                     first_named(names_item));
}

}  // namespace crop::internal
