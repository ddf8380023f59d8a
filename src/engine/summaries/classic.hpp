// The coordinator's side of the classic engine: no cut, and a vote among the instances.
#pragma once

#include "engine/summaries/residents.hpp"

namespace crop::internal {

class Classic final : public Residents {
 public:
  using Residents::Residents;

  // The pairs that at least half of the instances hold, with the tightest bounds of all instances
  // and the median of their estimates.
  Finding report(const Settings& asking) override;

 private:
  std::size_t count(const Batch& batch) override;
};

}  // namespace crop::internal
