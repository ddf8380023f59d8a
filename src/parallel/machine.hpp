// What this process may use of the machine, and what it does use.
#pragma once

#include <sys/types.h>

#include <cstddef>

namespace crop::internal {

// The cores in the affinity mask, or fewer under a cgroup quota.
std::size_t available_cores();

std::size_t physical_memory();

// A process's proportional set size in bytes, or 0 where the system does not tell.
std::size_t proportional_memory(pid_t process);

}  // namespace crop::internal
