// The rows of an Arrow table that one chunk stands for.
//
// The chunk's text has a line of one mark for each row. So a row has a place and a line number,
// and samples, findings and messages work as they do for a file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "input/arrow/table_feed.hpp"

namespace crop::internal {

inline constexpr std::string_view kRowMark = "-\n";

constexpr std::size_t place_of_row(std::size_t row) { return row * kRowMark.size(); }

// A batch, with its fields by the columns of the table.
struct PlacedBatch {
  ArrowBatch batch;
  std::vector<const ArrowColumn*> columns;  // all null where it has none
};

struct TableSlice {
  std::shared_ptr<const PlacedBatch> batch;
  std::int64_t begin;
  std::int64_t end;

  const ArrowColumn& column(std::size_t index) const { return *batch->columns[index]; }
  std::size_t size() const { return static_cast<std::size_t>(end - begin); }
};

struct TableRows {
  std::vector<TableSlice> slices;
};

}  // namespace crop::internal
