// Gathers the pairs that the workers have selected from whole rows, and makes them an answer.
// Their counts are final and their items are ranks, so this is a sort of a few words a row.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "answer/proof.hpp"
#include "answer/ranked_items.hpp"
#include "answer/row_keys.hpp"
#include "sort/external_sort.hpp"

namespace crop::internal {

// Whether workers send grouped keys. With a limit on all rows together, they must be ranked first.
inline bool comes_grouped(const Question& question) {
  return question.grouped && question.top == kAllRows;
}

struct CountedAnswer {
  Answer answer;
  double bar = 0;  // see Proof::bar()
};

class CountedRows {
 public:
  // Of `sorting`, all but `keep` is used. The pool must last as long as this, not as the answer.
  static std::unique_ptr<CountedRows> make(const Question& question, RowKeys::Limits limits,
                                           SortOptions sorting);
  virtual ~CountedRows() = default;

  // Keys end to end, in any order. Each pair may come once.
  virtual void add(std::size_t worker, std::span<const std::uint64_t> words) = 0;
  // Accounts for pairs of at most this count, or magnitude, that are surely no rows.
  virtual void note_unplaced(double upper) = 0;
  // A ranked key that a pair must come before to matter, if there is one yet.
  virtual std::optional<Words<kMostWords>> bar() = 0;

  // `unseen` bounds the pairs that were not counted. Nothing may follow.
  virtual CountedAnswer finish(double unseen, std::shared_ptr<const RankedItems> items) = 0;
};

}  // namespace crop::internal
