// The subcommands. Each returns the exit code of a run that did not fail, and throws otherwise.
#pragma once

#include "options/flags.hpp"
#include "parallel/crew.hpp"

namespace crop::internal {

// Where the workers come from.
struct Launcher {
  CrewFactory make_crew = fork_crew;
  std::size_t workers = 0;  // if not 0, there are this many whatever the flags say
  TableOpener open_parquet = {};
};

int run_pairs(Flags flags, const Launcher& launcher);
int run_multiply(const Flags& flags, const Launcher& launcher);
int run_stats(const Flags& flags);
int run_peek(const Flags& flags);
int run_merge(const Flags& flags, const Launcher& launcher);
int run_query(const Flags& flags);

// The whole program: the one place where failures become messages and exit codes.
int run_program(int argc, const char* const* argv, const Launcher& launcher);

}  // namespace crop::internal
