// Looks beyond the sample for a cell that tells whether a column's dates have their day or their
// month first. A log that starts on the first of a month has none for twelve days.
#pragma once

#include <vector>

#include "input/file_layout.hpp"

namespace crop::internal {

class DateSurvey {
 public:
  explicit DateSurvey(FileLayout& layout);

  bool is_done() const;
  // For a decoded chunk, whose last row may be cut off. It changes the text.
  void read(TextChunk& chunk, FileLayout& layout);
  // By FileLayout::scales().
  std::vector<DateOrders> orders() const;

 private:
  std::vector<Scale> scales_;
};

// Gives the columns of `layout` that are undecided what a survey has found.
void narrow_dates(FileLayout& layout, const std::vector<DateOrders>& orders);

}  // namespace crop::internal
