// Answers from one batch alone.
#pragma once

#include "engine/workspace.hpp"

namespace crop::internal {

// Whether the `top`-th highest count or magnitude in the batch is worth its time and memory.
bool can_find_kth(Workspace& work, std::uint64_t top);
// A cheap guess at it, more often low than high; 0 where the heaviest pairs are of light items.
double estimate_kth(Workspace& work, std::uint64_t top);
// A costlier look at all items: a guess of at least `enough`, or else the count itself, or 0 if
// that is under 2. Requires can_find_kth().
double search_kth(Workspace& work, std::uint64_t top, double enough);

// The exact answer, where the batch is the whole input; pairs under `bar` are known not to be
// rows. Leaves the batch and the summaries as they are.
Finding rank_lone_round(Workspace& work, const Question& question, double bar = 0);

}  // namespace crop::internal
