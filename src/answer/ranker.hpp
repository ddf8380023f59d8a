// Chooses and orders the rows of an answer from the candidates, and proves what it can of them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "answer/answer.hpp"
#include "answer/question.hpp"

namespace crop::internal {

// Every pair must be accounted for in one of three ways: offered, outranked, or unseen.
class Ranker {
 public:
  enum class Evidence {
    kBounded,  // from summaries
    kCounted,  // each offered count is whole, and its bounds differ by rounding error at most
  };

  // Rows beyond `memory` go through temporary files.
  Ranker(const Question& question, Evidence evidence, std::size_t memory);
  Ranker(Ranker&&) noexcept;
  Ranker& operator=(Ranker&&) noexcept;
  ~Ranker();

  // Copies a candidate, which may come once and in any order. Its items are put in order, except
  // for a product or with per_item, where each direction is a candidate of its own.
  void offer(const Row& row);

  // Accounts for pairs of at most this count that surely rank below top + 1 offered candidates
  // (with per_item: below per_item + 1 of the same first item).
  void note_outranked(double upper);

  // A pair of a lower count, or magnitude, than this cannot be in the answer: the minimum or, when
  // the top rows by count are asked for, the top-th best lower bound so far.
  double bar();

  // `unseen_upper` bounds the count, or magnitude, of all other pairs. Ends the ranker's life.
  Answer finish(double unseen_upper);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace crop::internal
