// A row of a true answer, as plain_rows writes it. questions.py declares the same layout.
#pragma once

#include <cstdint>

struct ExpectedRow {
  std::uint32_t item;
  std::uint32_t partner;
  double value;  // the count, or the entry of a product
  double score;  // what the rows are ranked by
};
