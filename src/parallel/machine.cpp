#include "parallel/machine.hpp"

#include <sched.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string>

#include "parallel/cgroups.hpp"
#include "parallel/crew.hpp"
#include "parallel/kernel_file.hpp"

namespace crop::internal {

std::size_t available_cores() {
  cpu_set_t mask;
  const auto cores = static_cast<std::size_t>(sched_getaffinity(0, sizeof mask, &mask) == 0
                                                  ? CPU_COUNT(&mask)
                                                  : std::max(sysconf(_SC_NPROCESSORS_ONLN), 1L));
  return std::min(cores, cgroup_cores());
}

std::size_t physical_memory() {
  static const std::size_t bytes =
      std::min(cgroup_memory(), static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
                                    static_cast<std::size_t>(sysconf(_SC_PAGESIZE)));
  return bytes;
}

void keep_huge_pages_within(std::size_t budget) {
  // PR_THP_DISABLE_EXCEPT_ADVISED, since Linux 6.18.
  constexpr unsigned long kExceptAdvised = 2;
  // A larger budget has room for the few huge pages that stacks and the heap may get.
  constexpr std::size_t kSmallBudget = 32 * kMiB;
  if (prctl(PR_GET_THP_DISABLE, 0UL, 0UL, 0UL, 0UL) != 0) return;
  if (prctl(PR_SET_THP_DISABLE, 1UL, kExceptAdvised, 0UL, 0UL) == 0 || budget >= kSmallBudget)
    return;
  if (read_kernel_file("/sys/kernel/mm/transparent_hugepage/enabled").starts_with("[always]"))
    prctl(PR_SET_THP_DISABLE, 1UL, 0UL, 0UL, 0UL);
}

std::size_t proportional_memory(pid_t process) {
  const std::string totals = read_kernel_file("/proc/" + std::to_string(process) + "/smaps_rollup");
  const std::string_view field = "\nPss:";
  const std::size_t start = totals.find(field);
  if (start == std::string::npos) return 0;
  return kKiB * std::strtoull(totals.c_str() + start + field.size(), nullptr, 10);
}

std::size_t Crew::memory_in_use() const { return proportional_memory(getpid()); }

}  // namespace crop::internal
