// The rows of an Arrow table that one chunk stands for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "input/arrow/table_feed.hpp"

namespace crop::internal {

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
