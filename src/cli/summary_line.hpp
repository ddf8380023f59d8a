// The line that ends a run: what was read, and how sure the answer is.
#pragma once

#include <string>

#include "engine/engine.hpp"
#include "options/flags.hpp"
#include "report/report.hpp"

namespace crop::internal {

std::string summary_line(const Outcome& outcome, const Report& report, const Flags& flags,
                         const Settings& settings);

}  // namespace crop::internal
