// Feeds rounds, and saved sketches, to the summaries of a worker's interval.
#pragma once

#include "parallel/outbox.hpp"
#include "round/combine.hpp"
#include "sketch/round_summary.hpp"
#include "sort/best_of.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

class Summariser {
 public:
  // `doorbell` may be null.
  Summariser(Interval interval, std::size_t memory, const Doorbell* doorbell)
      : summary_(interval, memory), doorbell_(doorbell) {}

  RoundSummary& summary() { return summary_; }

  // Returns the number of pair occurrences.
  std::uint64_t summarise(const Summarise& order);
  Unsent list(const ListCandidates& order, Outbox<Candidate>& outbox);
  void list(const ListBest& order, Outbox<double>& outbox);
  void dump(const Dump& order, Outbox<DumpEntry>& outbox);
  void load(const Load& order);

 private:
  Watched watch_residents(const Summarise& order);
  double give_up(const Summarise& order, Label first_row);
  BestOf<double, std::greater<>> highest_lower_bounds(std::size_t count);

  RoundSummary summary_;
  const Doorbell* doorbell_;
  LazyArray<std::uint32_t> row_starts_;
  LazyArray<Label> columns_;
};

}  // namespace crop::internal
