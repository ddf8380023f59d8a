// A pair that may become a row: what it is ranked by, and its form as a record to sort.
#pragma once

#include <string>
#include <string_view>

#include "answer/answer.hpp"
#include "sort/record_buffer.hpp"

namespace crop::internal {

struct Contender {
  // Until the end, `row.certain` means that nothing so far has cast doubt on it.
  Row row;
  // Ranks the contender, the higher the better: a count, a magnitude or a measure.
  Bounds score;
  // Nothing that the ranking depends on is unknown.
  bool settled = false;

  // The same pair, if all that is unknown turns out in its favour.
  Contender at_best() const;
};

// What the keys of one sorter are made of. Each has the score, and ends with the items.
struct KeyLayout {
  bool by_first_item = false;   // before all else
  bool then_count = false;      // its magnitude, after the score
  bool count_is_value = false;  // its bounds differ by rounding error, which must not rank
};

class ContenderEncoder {
 public:
  explicit ContenderEncoder(KeyLayout layout) : layout_(layout) {}

  // The record lasts until the next call. Keys sort in the order of a report.
  Record encode(const Contender& contender);

 private:
  KeyLayout layout_;
  std::string buffer_;
};

// The items point into the record.
Contender decode_contender(const Record& record);

}  // namespace crop::internal
