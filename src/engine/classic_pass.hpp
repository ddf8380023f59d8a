// The coordinator's side of the classic engine: no cut, and a vote among the instances.
#pragma once

#include "engine/workspace.hpp"

namespace crop::internal {

// Hands the batch to the workers, and returns while they count it.
void count_classic_round(Workspace& work);

// The pairs that at least half of the instances hold, with the tightest bounds of all instances
// and the median of their estimates.
Finding report_classic(Workspace& work, const Question& question);

}  // namespace crop::internal
