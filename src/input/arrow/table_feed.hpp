// The seam to a table that somebody else decodes: a frame, a Parquet file, or a caller's baskets.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "input/arrow/column.hpp"

namespace crop::internal {

struct ArrowField {
  std::string name;  // as in JSON: "tags", "user.id" or "events[].aid"
  std::size_t top;   // the column of the batch that it is, or is a part of
  ArrowColumn column;
};

// Some rows of a table. The types of its columns may differ from those of the next batch.
struct ArrowBatch {
  std::int64_t rows = 0;
  std::vector<ArrowField> fields;
  bool is_of_baskets = false;  // it is no table, but one column of lists
  std::shared_ptr<const void> owner;
};

// One thread at a time calls it, but not always the same one.
class TableFeed {
 public:
  // Bits of `item_types`.
  enum ItemType : unsigned { kNumbers = 1, kText = 2 };

  virtual ~TableFeed() = default;

  // Begins at the first row. If the feed has `columns`, its batches then hold only those `wanted`.
  virtual void start(const std::vector<std::size_t>& wanted) = 0;
  // One or a few batches, and none at the end.
  virtual std::vector<ArrowBatch> next() = 0;

  std::string name;
  std::string container;  // for the summary line: "Parquet"
  bool can_restart = false;
  std::vector<std::string> columns;        // empty if it cannot leave any out
  bool has_numbers_for_names = false;      // the names of its columns were integers
  std::vector<std::size_t> index_columns;  // those that label the rows, as in pandas
  std::optional<std::uint64_t> rows;
  std::optional<std::uint64_t> stored_bytes;
  // What the items were made of, as far as the table has been read.
  std::atomic<unsigned> item_types = 0;
};

}  // namespace crop::internal
