// The coordinator's side of the classic engine: no cut, and a vote among the instances.
#pragma once

#include "engine/summaries/residents.hpp"

namespace crop::internal {

class Classic final : public Way {
 public:
  Classic(const Query& query, Reading& reading, CrewLink& link)
      : settings_(query.plan().worker.classic),
        reading_(reading),
        link_(link),
        residents_(query, reading, link) {}

  bool make_room() override;
  // Hands the batch to the workers, and returns while they count it.
  void take_batch() override;
  // The pairs that at least half of the instances hold, with the tightest bounds of all instances
  // and the median of their estimates.
  Finding report(const Settings& asking) override;

 private:
  ClassicSettings settings_;
  Reading& reading_;
  CrewLink& link_;
  Residents residents_;
  StreamTotals totals_;
};

}  // namespace crop::internal
