// The limits that control groups of version 1 or 2 set for this process.
#pragma once

#include <cstddef>

namespace crop::internal {

// Each is the least that any group from ours up to the root allows, or SIZE_MAX.
std::size_t cgroup_cores();
std::size_t cgroup_memory();

}  // namespace crop::internal
