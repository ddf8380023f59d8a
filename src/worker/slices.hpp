// A worker's summaries: one, or under --last one for each slice of the stretch.
#pragma once

#include <array>
#include <optional>

#include "worker/summariser.hpp"

namespace crop::internal {

class Slices {
 public:
  // Each takes `memory`, from its first use. `doorbell` may be null.
  Slices(Interval interval, std::size_t memory, const Doorbell* doorbell)
      : interval_(interval), memory_(memory), doorbell_(doorbell) {}

  void use(const UseSlices& order);
  Summariser& current();
  template <class Visit>
  void for_each_summary(const Visit& visit) {
    for (std::optional<Summariser>& slice : slices_) {
      if (slice) visit(slice->summary());
    }
  }
  // Of the sum of all.
  Unsent list(const ListCandidates& order, Outbox<HeldPair>& outbox);

 private:
  Interval interval_;
  std::size_t memory_;
  const Doorbell* doorbell_;
  std::optional<UseSlices> in_use_;
  std::array<std::optional<Summariser>, kSlices> slices_;
};

}  // namespace crop::internal
