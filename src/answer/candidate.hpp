// A pair that may become a row: what it is ranked by, and its form as a record to sort.
#pragma once

#include <string>
#include <string_view>

#include "answer/answer.hpp"
#include "answer/record.hpp"

namespace crop::internal {

struct Candidate {
  // Until the end, `row.certain` means that nothing so far has cast doubt on it.
  Row row;
  // Ranks the candidate, the higher the better: a count, a magnitude or a measure.
  Bounds score;
  // Nothing that the ranking depends on is unknown.
  bool settled = false;

  // The same pair, if all that is unknown turns out in its favour.
  Candidate at_best() const;
};

// What the keys of one sorter are made of. Each has the score, and ends with the items.
struct KeyLayout {
  bool by_first_item = false;  // before all else
  bool then_count = false;     // after the score
};

class CandidateEncoder {
 public:
  explicit CandidateEncoder(KeyLayout layout) : layout_(layout) {}

  // The record lasts until the next call. Keys sort in the order of a report.
  Record encode(const Candidate& candidate);

 private:
  KeyLayout layout_;
  std::string buffer_;
};

// The items point into the record.
Candidate decode_candidate(const Record& record);

}  // namespace crop::internal
