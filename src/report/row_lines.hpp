// Writes the rows of a report, on several threads where the answer allows.
#pragma once

#include <string>
#include <vector>

#include "report/columns.hpp"
#include "report/output.hpp"

namespace crop::internal {

// What stands around the cells of a row.
struct LineLayout {
  std::vector<std::string> before_cells;  // by column
  std::string after_row;
  std::string between_rows;

  static LineLayout joined(std::size_t columns, const std::string& start, char delimiter,
                           const std::string& end);
};

// Both return the number of rows written: all, unless Report::goes_on says no more.
std::uint64_t write_rows(const Report& report, const decltype(RowPrinter::print)& print,
                         Output& output);
std::uint64_t write_lines(const Report& report, const std::vector<Column>& columns,
                          const CellWriter& cells, const LineLayout& layout, Output& output);

}  // namespace crop::internal
