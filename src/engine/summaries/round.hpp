// One round of summaries. The coordinator's threads count its rows as workers count whole rows, and
// put each sum on its owner's part of the board. So the work divides, whatever the pairs are like.
#pragma once

#include "engine/query.hpp"
#include "engine/summaries/ledger.hpp"
#include "engine/team.hpp"

namespace crop::internal {

// `items` are those above the cut, and the ledger has them with their totals before this round.
// Returns while the workers take in the last sums.
void count_round(const Query& query, Team& team, const Corpus& corpus,
                 std::span<const ItemId> items, double cut, const Ledger& ledger,
                 const std::function<bool(Position)>& admits_pair);

}  // namespace crop::internal
