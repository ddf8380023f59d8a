// Whole rows for a copy whose names are on disk.
//
// Without their names, many more items fit the memory. If they still do not, their ranks are cut
// into ranges, and each two ranges are counted on their own, as a tile. A row of the answer wins
// among any items that include its own two, so none is missed.
#pragma once

#include "engine/exact/copy.hpp"
#include "engine/team.hpp"

namespace crop::internal {

// The exact answer. Pairs under `bar` are known not to be rows. Throws TemporaryFileError.
Ranked count_in_tiles(const Query& query, Team& team, Copy& copy, const Question& question,
                      double bar);

}  // namespace crop::internal
