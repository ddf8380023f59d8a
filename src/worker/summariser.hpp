// Feeds rounds, and saved sketches, to the summaries of a worker's interval.
#pragma once

#include "parallel/outbox.hpp"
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

  void widen(const Widen& order, Outbox<Words<1>>& outbox);
  // Returns the pair occurrences that the sums stand for; of values, their number.
  std::uint64_t add(const AddSums& order, std::size_t worker);
  Unsent list(const ListCandidates& order, Outbox<HeldPair>& outbox);
  void list(const ListBest& order, Outbox<double>& outbox);
  void dump(const Dump& order, Outbox<DumpEntry>& outbox);
  void load(const Load& order);

 private:
  BestOf<double, std::greater<>> highest_lower_bounds(std::size_t count);

  RoundSummary summary_;
  const Doorbell* doorbell_;
};

}  // namespace crop::internal
