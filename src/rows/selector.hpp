// Takes from each counted row the pairs that are of use.
#pragma once

#include <span>

#include "corpus/labelling.hpp"

namespace crop::internal {

struct Partner {
  Label column;
  double value;
  double error;
};

// For each row: begin_row(), then least() and offer() by turns, then end_row().
class Selector {
 public:
  virtual ~Selector() = default;

  // If false, no pair of the row matters, and it need not be counted or ended.
  virtual bool begin_row(Label row) = 0;
  // Among the partners whose own total is at least `total`, one with a lower count, or magnitude,
  // than this need not be offered. It is above 0, and may rise with each offer.
  virtual double least(double total) const = 0;
  // Partners of this row that are wanted however light they are, unless they have no term. They
  // rise.
  virtual std::span<const Label> watched() const { return {}; }
  // Each partner may come once.
  virtual void offer(std::span<const Partner> partners) = 0;
  virtual void end_row() {}

  // If not 0, only so many of a row's partners matter, the best. Among those of one count, that is
  // by count those of the lowest ranks, and by a measure those of the highest labels.
  virtual std::size_t places_in_a_row() const { return 0; }
  // With those: as least(), for a partner's count, or its square, over the line of `unit`.
  virtual double least_over(const Hurdle& /*unit*/) const { return 0; }
};

}  // namespace crop::internal
