// The first rows of a table, from any container.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/containers/container.hpp"
#include "input/rows/row.hpp"

namespace crop::internal {

// Between the elements of a cell that was a list.
inline constexpr char kSampleListSeparator = '\x1F';

struct SampleRow {
  std::string text;  // as typed
  std::uint64_t line = 0;
  std::uint64_t lines_through = 0;  // of the sample, up to the row's end
  std::vector<std::string_view> cells;
  std::size_t filled = 0;  // cells with text
  std::size_t reach = 0;   // cells up to the last with text

  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
};
using Rows = std::span<const SampleRow>;

struct TableSample {
  // Keeps a copy of the row, unless it is empty or the sample is large enough.
  void add(const TableRow& row, std::uint64_t line, std::uint64_t lines_through);

  RowSchema schema;
  std::vector<SampleRow> rows;
  ColumnSet list_columns;

 private:
  std::vector<std::vector<char>> texts_;
  std::size_t cells_ = 0;
};

// The first whole rows of `text`. Changes the chunk, as Container::read() does.
TableSample sample_table(const Container& container, TextChunk& chunk, std::string_view text);

// The commonest number of cells.
std::size_t usual_width(Rows rows);
// Whether nearly all rows have `width` cells, empty ones at the end aside.
bool have_width(Rows rows, std::size_t width);
// Whether nearly all rows have no text beyond `width` cells.
bool fit_in_width(Rows rows, std::size_t width);

// The columns that `header` names, and after them any without a name that the rows fill.
std::size_t columns_under(const SampleRow& header, Rows rows);

bool has_digit(std::string_view cell);

}  // namespace crop::internal
