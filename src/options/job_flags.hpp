// The options of each subcommand, with their help.
#pragma once

#include <string_view>

#include "options/flags.hpp"

namespace crop::internal {

// Those of flags.subcommand.
void define_job(CLI::App& app, Flags& flags);

// How a run is carried out, and where its results go, changes no row's meaning.
bool shapes_answer(std::string_view option, std::string_view group);

}  // namespace crop::internal
