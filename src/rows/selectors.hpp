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

  // False only if the row has no use for a partner with this count and total.
  virtual bool may_want(double count, double total) const = 0;
  // As offer(), and says whether the partner is still in the running.
  virtual bool offer_one(const Partner& partner) = 0;
};

// The one that the question needs. `bar` is from Ranking::bar().
std::unique_ptr<AnswerSelector> make_selector(const SelectorRules& rules, const Labels& labels,
                                              const std::optional<Words<kMostWords>>& bar,
                                              Outbox<std::uint64_t>& outbox);

// Has `selector` hear of the partners that a row has not met too, with a count of 0.
std::unique_ptr<AnswerSelector> with_unmet_partners(std::unique_ptr<AnswerSelector> selector,
                                                    const Labels& labels);
inline constexpr std::size_t kUnmetBytesPerLabel = sizeof(double) + 2 * sizeof(Label);

}  // namespace crop::internal
