// The first rows of a table, and what its columns look like.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/text/text_chunk.hpp"

namespace crop::internal {

struct SampleRow {
  std::string text;  // as typed
  const char* position = nullptr;
  std::vector<std::string_view> cells;
  std::size_t filled = 0;  // cells with text
  std::size_t reach = 0;   // cells up to the last with text

  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
};
using Rows = std::span<const SampleRow>;

// The first whole rows of `text` that have any text. Changes the sample, as CsvRow::take() does.
std::vector<SampleRow> sample_rows(TextChunk& sample, std::string_view text, char delimiter);

// The commonest number of cells.
std::size_t usual_width(Rows rows);
// Whether nearly all rows have `width` cells, empty ones at the end aside.
bool have_width(Rows rows, std::size_t width);

// Counts of the cells in a column.
struct ColumnProfile {
  std::size_t filled = 0;
  std::size_t with_digit = 0;
  std::size_t truths = 0;
  std::size_t distinct = 0;
  std::size_t runs = 0;  // of equal cells

  // Ids, dates and amounts all have digits; names mostly have none.
  bool is_coded() const { return filled > 0 && with_digit == filled; }
  bool is_worded() const { return 2 * with_digit < filled; }
};
ColumnProfile profile_of(Rows rows, std::size_t column);

bool has_digit(std::string_view cell);

}  // namespace crop::internal
