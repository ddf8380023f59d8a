// The options that say how to read the input.
#pragma once

#include "cli/flags.hpp"
#include "input/input_options.hpp"

namespace crop::internal {

void define_input(CLI::App& app, Flags& flags);

// Throws UsageError.
InputOptions resolve_input(const Flags& flags);

}  // namespace crop::internal
