#include "parallel/machine.hpp"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include "base/file.hpp"
#include "parallel/crew.hpp"

namespace crop::internal {
namespace {

// The start of a file under /proc or /sys, or nothing.
std::string read_setting(const std::string& path) {
  const File file(open(path.c_str(), O_RDONLY | O_CLOEXEC), path);
  std::array<char, 2048> text{};
  const ssize_t size = file.is_open() ? read(file.descriptor(), text.data(), text.size()) : 0;
  return {text.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))};
}

// `quota` is "TIME PERIOD", where a time of "max" or -1 means no limit.
std::size_t within_quota(std::size_t cores, const std::string& quota) {
  char* rest = nullptr;
  const long long time = std::strtoll(quota.c_str(), &rest, 10);
  const long long period = std::strtoll(rest, nullptr, 10);
  if (time <= 0 || period <= 0) return cores;
  return std::min(cores, static_cast<std::size_t>((time + period - 1) / period));
}

}  // namespace

std::size_t available_cores() {
  cpu_set_t mask;
  auto cores = static_cast<std::size_t>(sched_getaffinity(0, sizeof mask, &mask) == 0
                                            ? CPU_COUNT(&mask)
                                            : std::max(sysconf(_SC_NPROCESSORS_ONLN), 1L));
  const std::string root = "/sys/fs/cgroup";
  cores = within_quota(cores, read_setting(root + "/cpu/cpu.cfs_quota_us") +
                                  read_setting(root + "/cpu/cpu.cfs_period_us"));

  // In version 2, every group from ours up to the root may set a quota.
  const std::string groups = read_setting("/proc/self/cgroup");
  const std::size_t start = groups.find("0::/");
  if (start == std::string::npos) return cores;
  std::string folder = root + groups.substr(start + 3, groups.find('\n', start) - start - 3);
  for (; folder.size() >= root.size(); folder.erase(folder.rfind('/'))) {
    cores = within_quota(cores, read_setting(folder + "/cpu.max"));
  }
  return cores;
}

std::size_t physical_memory() {
  return static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
         static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

std::size_t proportional_memory(pid_t process) {
  const std::string totals = read_setting("/proc/" + std::to_string(process) + "/smaps_rollup");
  const std::string_view field = "\nPss:";
  const std::size_t start = totals.find(field);
  if (start == std::string::npos) return 0;
  return kKiB * std::strtoull(totals.c_str() + start + field.size(), nullptr, 10);
}

std::size_t Crew::memory_in_use() const { return proportional_memory(getpid()); }

}  // namespace crop::internal
