// Groups a long table of two integer columns by sorting its rows as machine words, so that they
// never become text. They come back as a table whose baskets are runs.
#pragma once

#include <memory>

#include "base/doorbell.hpp"
#include "input/arrow/table_rows.hpp"
#include "input/file_layout.hpp"

namespace crop::internal {

class SortedTable {
 public:
  // A row takes one word if both its numbers fit in 32 bits, and else two.
  enum class Width { kOneWord, kTwoWords };

  // The order within a basket is lost. `layout` must outlive it.
  static std::unique_ptr<SortedTable> make(Width width, const FileLayout& layout,
                                           std::size_t memory, std::size_t threads,
                                           const Doorbell* doorbell);
  virtual ~SortedTable() = default;

  // These two are for all threads at once. False if a row does not fit, or the run has to stop.
  virtual bool add(const TableRows& rows, std::size_t thread) = 0;
  virtual bool finish(std::size_t thread) = 0;

  virtual void rewind() = 0;
  // Null at the end.
  virtual std::shared_ptr<const PlacedBatch> next() = 0;
};

}  // namespace crop::internal
