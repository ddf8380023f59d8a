// The options that say how to read the input.
#pragma once

#include "input/input_options.hpp"
#include "options/flags.hpp"
#include "options/option_group.hpp"

namespace crop::internal {

void define_input(CLI::App& app, Flags& flags);
void define_exclude_file(OptionGroup& group, Flags& flags);

// Adds the names of --exclude-file to --exclude, once, as it may be a pipe; and spells those and
// the names of --item as the items will be read. Throws Error and UsageError.
void resolve_names(Flags& flags);

// Throws UsageError.
InputOptions resolve_input(const Flags& flags);

}  // namespace crop::internal
