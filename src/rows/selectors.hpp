// The selectors that answer a question, by sending the keys of the pairs that may be rows.
#pragma once

#include <memory>

#include "answer/ranking.hpp"
#include "parallel/outbox.hpp"
#include "rows/selector.hpp"

namespace crop::internal {

// What is the same for all blocks of a count.
struct SelectorRules {
  KeyRules keys;
  double cut = 0;                   // pairs of at most this count, or magnitude, may be left out
  std::size_t shortlist_bytes = 0;  // for each selector

  // Whether a selector can hold the top pairs of all its rows. BestOf holds twice as many, in a
  // vector that may be twice as large again.
  bool holds_top() const {
    return keys.question.top <
           shortlist_bytes / (4 * sizeof(std::uint64_t) * keys.ranked().words());
  }
};

class AnswerSelector : public Selector {
 public:
  // After the last row. Returns what is known of the pairs that it has not sent.
  virtual LeftOut finish() = 0;
};

// The one that the question needs. `bar` is from Ranking::bar().
std::unique_ptr<AnswerSelector> make_selector(const SelectorRules& rules, const Labels& labels,
                                              const std::optional<Words<kMostWords>>& bar,
                                              Outbox<std::uint64_t>& outbox);

}  // namespace crop::internal
