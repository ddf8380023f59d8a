// A worker's first pass: feeds rounds, and saved sketches, to the summaries of its interval.
#pragma once

#include "round/combine.hpp"
#include "sketch/round_summary.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

// The commands' fields are listed in protocol.hpp.
class Summariser {
 public:
  Summariser(Interval interval, std::size_t memory) : summary_(interval, memory) {}

  RoundSummary& summary() { return summary_; }

  Status summarise(MessageReader& message);
  Status report(MessageReader& message, const Worker::Reply& reply) const;
  void list_best(MessageReader& message, const Worker::Reply& reply) const;
  void dump(MessageReader& message, const Worker::Reply& reply) const;
  void load(MessageReader& message);

 private:
  Watched watch_residents(Label labels, const ById<Label>& label_of, const ById<double>& reaches);

  RoundSummary summary_;
  LazyArray<std::uint32_t> row_starts_;
  LazyArray<Label> columns_;
};

}  // namespace crop::internal
