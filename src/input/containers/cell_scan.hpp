// Finds the cells and rows of CSV with vector instructions.
//
// A quote opens a quoted cell only at the start of a cell, spaces aside: in `9" tin` it is text.
// The text starts at a row, and has TextChunk's margins.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "input/containers/container.hpp"

namespace crop::internal {

struct CellScan {
  // After a first entry of -1, the offset of the line end, or of the last byte of the delimiter,
  // that follows each cell.
  // The LF of a CRLF ends a row of one empty cell.
  std::vector<std::uint32_t> cell_ends;
  // For each row, the number of cells up to its end.
  std::vector<std::uint32_t> row_ends;
  std::size_t row_count = 0;
  bool has_quoted_line_ends = false;
};

// Lists the rows that end in the first few kilobytes, or else the first row; none if it has no end.
// Where the delimiter is a space, a run of them is one.
void scan_cells(std::string_view text, const Dialect& dialect, CellScan& scan);

// The size of the longest start of `text` that is whole rows.
std::size_t size_of_whole_rows(std::string_view text, const Dialect& dialect);
// The same for cells, each with the delimiter or line end after it.
std::size_t size_of_whole_cells(std::string_view text, const Dialect& dialect);

}  // namespace crop::internal
