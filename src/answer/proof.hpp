// What the ranked rows prove, given a bound on the pairs that nobody has seen.
#pragma once

#include <cstdint>

#include "answer/answer.hpp"
#include "answer/question.hpp"

namespace crop::internal {

// What ranking the pairs that were seen has shown.
struct Standings {
  std::uint64_t rows = 0;
  std::uint64_t certain = 0;
  Bounds last_score;
  Bounds last_count;
  bool more_tie = false;
  bool in_doubt = false;  // a pair whose count is not known may change the rows, or `more_tie`
  double unplaced = 0;    // the greatest count, or magnitude, of a seen pair that is no row
};

class Proof {
 public:
  // `unseen` bounds the count, or magnitude, of each pair that was not seen.
  Proof(const Question& question, double unseen);

  // Whether no unseen pair can take the place of a row that has at least this score.
  bool is_safe(double score) const;
  // A pair of a lower count, or magnitude, cannot be in the answer.
  double bar(const Standings& standings) const;
  // All of the answer but its rows.
  Answer conclude(const Standings& standings) const;

 private:
  bool is_cut_by_count(const Standings& standings) const;

  Question question_;
  double unseen_;
};

}  // namespace crop::internal
