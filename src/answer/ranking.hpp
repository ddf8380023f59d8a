// Chooses and orders the rows of an answer from the candidates, and proves what it can of them.
#pragma once

#include <optional>

#include "answer/contest.hpp"
#include "answer/proof.hpp"
#include "answer/row_pages.hpp"

namespace crop::internal {

// What is known of the pairs that are no candidates.
struct LeftOut {
  double unplaced = 0;  // bounds the count, or magnitude, of those that are surely no rows
  double unseen = 0;    // the same for those that may be
  double challenge = -kInfinity;  // the best score of a sum that may have lost only by rounding
  std::uint64_t tallied = 0;      // see Question::most_tallied

  void add(const LeftOut& more) {
    *this = {std::max(unplaced, more.unplaced), std::max(unseen, more.unseen),
             std::max(challenge, more.challenge), tallied + more.tallied};
  }
};

struct Ranked {
  Answer answer;
  double bar = 0;  // see Proof::bar()
  // What the answer is made from, if anything was counted.
  PagedRows rows{};
  RowKeys::Limits limits{};
  std::uint64_t tallied = 0;
};

// What the candidates of a Ranking are like. Plain data, for the workers.
struct KeyRules {
  Question question;
  RowKeys::Limits limits;
  // With per_item: each item's places have been given out already.
  bool has_places = false;

  // With a limit on all rows together, they must be ranked before they are grouped.
  bool comes_grouped() const { return has_places && question.grouped && question.top == kAllRows; }
  RowKeys ranked() const { return {question, limits, {}}; }
  // What they come as.
  RowKeys keys() const {
    if (!comes_grouped()) return ranked();
    return {question, limits, {true, std::min(question.per_item, limits.items) | 1}};
  }
};

// Every pair must be accounted for: as a candidate, at most once, or as left out. With per_item,
// each direction is a candidate of its own.
class Ranking {
 public:
  // What outgrows the memory goes through temporary files. The pool must last as long as this.
  Ranking(const KeyRules& rules, const SortOptions& sorting);

  // Counted candidates, as KeyRules::keys() end to end. Those of one lane may come in order.
  void add_keys(std::span<const std::uint64_t> words, std::size_t lane);
  void add(const Candidate& pair);
  // A candidate with bounds, and the margins of its items.
  void offer(Candidate pair, Bounds margin_a, Bounds margin_b);
  void leave_out(const LeftOut& pairs) { left_out_.add(pairs); }

  // A counted key that a pair must come before to matter, if there is one yet.
  std::optional<Words<kMostWords>> bar();

  // Nothing may follow.
  Ranked finish(std::shared_ptr<RankedItems> items);

 private:
  bool is_bounded() const { return rules_.limits.evidence == Evidence::kBounded; }
  Contest& first_contest() { return by_item_ ? *by_item_ : *overall_; }
  void choose_partners();
  bool is_certain(const Candidate& row, const Proof& proof) const;
  Standings judge(const Proof& proof);
  std::shared_ptr<KeySorter> list_again(const Proof& proof, Standings& standings);

  KeyRules rules_;
  const Question& question_ = rules_.question;
  SortOptions sorting_;
  std::optional<Contest> by_item_;  // its winners go on to the other
  std::optional<Contest> overall_;
  bool is_grouped_;  // that one's order
  LeftOut left_out_;
  double challenge_ = -kInfinity;  // a counted sum that may score less than this is not certain
};

}  // namespace crop::internal
