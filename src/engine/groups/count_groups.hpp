// Answers the question for each group of a source, just as for an input of its own.
#pragma once

#include "engine/finding.hpp"
#include "engine/query.hpp"
#include "engine/team.hpp"

namespace crop::internal {

// The source has ended.
Finding count_groups(const Query& query, Team& team, BasketSource& source);

// What can be said before that.
Finding no_groups(const Settings& settings);

}  // namespace crop::internal
