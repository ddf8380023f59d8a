// What the engine's outcome becomes for a user, of the command or of a call.
#pragma once

#include <vector>

#include "engine/engine.hpp"
#include "matrix/open_product.hpp"
#include "options/flags.hpp"
#include "report/report.hpp"

namespace crop::internal {

// It lacks what only the source knows: its description, a product's shape and a sketch's filter.
Report report_of(const Outcome& outcome, const Flags& flags, const Settings& settings);

void describe_product(const ProductSource& source, Report& report);

// Why there are no rows, or not all that one might expect.
std::vector<Note> remarks_on(const Outcome& outcome, const Report& report, const Flags& flags,
                             const Settings& settings);

// For baskets that have no pair at all.
Note no_pairs_warning(const Flags& flags);

}  // namespace crop::internal
