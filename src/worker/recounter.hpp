// A worker's further passes. The suspects are the places of the ring where a pair may reach the
// bar; each pass counts all pairs at the suspects of one slice, as long a slice as memory holds.
#pragma once

#include <vector>

#include "round/combine.hpp"
#include "sketch/round_summary.hpp"
#include "worker/exact_table.hpp"
#include "worker/held_pairs.hpp"

namespace crop::internal {

// The commands' fields are listed in protocol.hpp.
class Recounter {
 public:
  Recounter(Interval interval, std::size_t memory);

  // Three ways to find the suspects: from the summaries of the first pass,
  Status find_suspects(MessageReader& message, const RoundSummary& summary,
                       const Worker::Reply& reply);
  // by taking every place,
  void suspect_all();
  // or from a pass that only adds up the weight at each place of a part of the interval. That
  // needs no keys, and so covers far more pairs than counting does. The census keeps the
  // places that reach the goal's bar or, if those are too many, as many of the heaviest as a pass
  // can count. Its Status::unseen bounds the rest.
  void begin_census(const CensusOrder& order);
  Status end_census(const CensusGoal& goal);

  void begin_slice();
  Status recount(MessageReader& message);
  Status harvest(Question question, const Worker::Reply& reply);

  const ExactTable& table() const { return table_; }
  // Gives up the end of the slice, and its pairs, until a later pass. False if nothing is held.
  bool shrink(const ById<Position>& hashes);

 private:
  class Sink;
  using Weight = std::uint16_t;  // of a place in a census; the highest value stands for any more

  void reset(Interval interval);
  void suspect(std::size_t cell) { suspects_[cell / 64] |= std::uint64_t{1} << cell % 64; }
  bool is_suspect(std::size_t cell) const { return (suspects_[cell / 64] >> cell % 64 & 1) != 0; }
  void count(std::span<const PairSum> pairs, const Round& round, const ById<Position>& hashes);
  void weigh(std::span<const PairSum> pairs, const Round& round);

  Interval whole_;
  std::size_t table_bytes_;
  std::size_t pairs_per_slice_;  // less than the table holds, where the dictionary is the limit
  Interval scope_;               // of the suspects
  Cells cells_;
  LazyArray<std::uint64_t> suspects_;
  Interval slice_;
  std::uint64_t next_length_ = kRingSize;
  bool was_shrunk_ = false;
  ExactTable table_;
  LazyArray<Weight> census_;
  double unit_ = 0;  // of the census; 0 while none is under way
};

}  // namespace crop::internal
