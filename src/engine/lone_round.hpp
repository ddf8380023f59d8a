// Answers from one batch alone.
#pragma once

#include "engine/workspace.hpp"

namespace crop::internal {

// A guess, more often low than high, at the `top`-th highest count or magnitude in the batch.
double estimate_kth(Workspace& work, std::uint64_t top);

// The exact answer, where the batch is the whole input; pairs under `bar` are known not to be
// rows. Leaves the batch and the summaries as they are.
Finding rank_lone_round(Workspace& work, const Question& question, double bar = 0);

}  // namespace crop::internal
