// The options that say how to read the input.
#pragma once

#include "input/input_options.hpp"
#include "options/flags.hpp"

namespace crop::internal {

void define_input(CLI::App& app, Flags& flags);

// Throws UsageError.
InputOptions resolve_input(const Flags& flags);

}  // namespace crop::internal
