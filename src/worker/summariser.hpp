// Feeds rounds, and saved sketches, to the summaries of a worker's interval.
#pragma once

#include "parallel/outbox.hpp"
#include "sketch/round_summary.hpp"
#include "sort/best_of.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

// Sends the pairs that may be rows, and accounts for the others.
class CandidateSender {
 public:
  // Beyond this many rows, the coordinator chooses. It ranks as many in a moment.
  static constexpr std::uint64_t kMostRows = 1 << 16;

  CandidateSender(const Question& question, Outbox<HeldPair>& outbox, const Doorbell* doorbell);

  // Hears of each pair's lower bound once. The sooner that is, the fewer are sent.
  void raise_bar(double lower) {
    if (has_use_for_a_bar()) highest_.offer(lower);
  }
  bool has_use_for_a_bar() const { return is_short_ || is_hurried_; }
  // For when it has heard of all.
  void settle_bar() { highest_.last(); }
  void offer(PairKey key, Bounds count);
  void leave_out(double upper) { unsent_.unseen = std::max(unsent_.unseen, upper); }
  const Unsent& unsent() const { return unsent_; }

 private:
  double minimum_;
  Outbox<HeldPair>& outbox_;
  const Doorbell* doorbell_;
  bool is_short_;
  bool is_hurried_;
  BestOf<double, std::greater<>> highest_;
  Unsent unsent_;
  std::uint64_t sent_ = 0;
  bool is_late_ = false;
};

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
  RoundSummary summary_;
  const Doorbell* doorbell_;
};

}  // namespace crop::internal
