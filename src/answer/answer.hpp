// The rows that answer a Question, and what is proved about them.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "base/bounds.hpp"

namespace crop::internal {

// For a product, the items are the 1-based row and column in decimal, and counts are signed values.
struct Row {
  std::string_view item_a;
  std::string_view item_b;
  Bounds count;
  // The best single figure: the computed sum of a product's entry, or a Count-Sketch estimate.
  double value = 0;
  // The items' own counts. Meaningful only where a measure needs them.
  Bounds total_a;
  Bounds total_b;
  bool certain = false;
};

using RowVisitor = std::function<void(const Row&)>;

struct Answer {
  // Visits the rows in report order, as often as it is called. A row's text lasts for its visit.
  std::function<void(const RowVisitor&)> for_each_row = [](const RowVisitor&) {};
  std::uint64_t row_count = 0;
  std::uint64_t certain_count = 0;
  // The rows are proved to be those of a full count, ties included.
  bool exact = false;
  // A pair that is not listed ties with the last row.
  bool more_tie = false;
  // Bounds the count, or magnitude, of every pair that is not listed.
  double unlisted_upper = 0;
};

}  // namespace crop::internal
