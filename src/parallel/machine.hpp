// What this process may use of the machine, and what it does use.
#pragma once

#include <sys/types.h>

#include <cstddef>

namespace crop::internal {

// The cores in the affinity mask, or fewer under a cgroup quota.
std::size_t available_cores();

// The machine's memory, or less under a cgroup's limit.
std::size_t physical_memory();

// Where the system gives huge pages unasked, each stack and heap may cost 2 MiB however little it
// holds. This turns that off for the whole process and its children, so it is not for the library.
void keep_huge_pages_within(std::size_t budget);

// A process's proportional set size in bytes, or 0 where the system does not tell.
std::size_t proportional_memory(pid_t process);

}  // namespace crop::internal
