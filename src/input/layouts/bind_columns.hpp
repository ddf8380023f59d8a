// Turns the options into the columns of one table. Nothing here guesses a layout.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "input/containers/table_sample.hpp"
#include "input/file_layout.hpp"

namespace crop::internal {

// Where columns are looked up by name.
struct Header {
  const SampleRow* row;  // null if the table has none
  const std::string& file;
  bool offers_peek;  // a column that is not there leads to "crop peek"
};

[[noreturn]] void fail_to_find(std::string_view location, std::string_view cause,
                               const Header& header);

// The column of that name, or else of one that differs only in case, spaces and punctuation.
std::optional<std::size_t> find_column(const SampleRow& header, std::string_view name);
// "order_id, product", cut short if there are many.
std::string list_columns(const SampleRow& header);
// A name in lower case, without its spaces and punctuation.
std::string bare_name(std::string_view name);

// Whether any option gives a column by name, which calls for a header.
bool names_columns(const InputOptions& options);
// The index of the first of the top rows that has every such name. Throws Error if none has.
std::size_t find_named_header(Rows rows, const InputOptions& options, const std::string& file,
                              bool offers_peek);

// These count from 0, and throw Error if there is no such column. `width` is 0 where rows may have
// any length. A list may have ranges, and a name there stands for all the columns that have it.
std::size_t column_of(const std::string& given, const Header& header, std::size_t width = 0);
std::vector<std::size_t> columns_of(const std::vector<std::string>& list, const Header& header,
                                    std::size_t width);

// What --columns and --ignore-columns leave out, and the columns of details.
ColumnSet ignored_columns(const InputOptions& options, const Header& header);

// For options that name a format. `data` are the sample's rows under the header.
FileLayout bind_columns(const InputOptions& options, const TableSample& sample,
                        const Header& header, Rows data);

}  // namespace crop::internal
