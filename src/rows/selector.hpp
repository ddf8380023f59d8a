// Takes from each counted row the pairs that may be in the answer, and sends them on.
#pragma once

#include <memory>
#include <span>

#include "parallel/outbox.hpp"
#include "rows/count_rows.hpp"

namespace crop::internal {

struct Partner {
  Label column;
  double value;
  double error;
};

// For each row: begin_row(), then least() and offer() by turns, then end_row(). Then finish().
class Selector {
 public:
  virtual ~Selector() = default;

  // If false, no pair of the row matters, and it need not be counted or ended.
  virtual bool begin_row(Label row) = 0;
  // Among the partners whose own total is at least `total`, one with a lower count, or magnitude,
  // than this need not be offered. It is above 0, and may rise with each offer.
  virtual double least(double total) const = 0;
  // The same for a partner's count, or its square, over the line of `unit`. It may be 0.
  virtual double least_over(const Hurdle& unit) const = 0;
  // Each partner may come once.
  virtual void offer(std::span<const Partner> partners) = 0;
  virtual void end_row() = 0;

  // Returns the greatest count, or magnitude, of the pairs that it has not sent.
  virtual double finish() = 0;

  // If not 0, only so many of a row's partners matter, the best. Among those of one count, that is
  // by count those of the lowest ranks, and by a measure those of the highest labels.
  virtual std::size_t places_in_a_row() const { return 0; }
};

// The one that the question needs.
std::unique_ptr<Selector> make_selector(const CountRows& order, Outbox<std::uint64_t>& outbox);

}  // namespace crop::internal
