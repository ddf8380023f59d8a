#include "parallel/cgroups.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

#include "parallel/kernel_file.hpp"

namespace crop::internal {
namespace {

constexpr std::string_view kMounts = "/sys/fs/cgroup";

// From our group up to the root. In a container, only the last of them may be there.
std::vector<std::string> folders_up(const std::string& root, std::string_view group) {
  std::vector<std::string> folders;
  for (; group.size() > 1 && group.front() == '/'; group = group.substr(0, group.rfind('/')))
    folders.push_back(root + std::string(group));
  folders.push_back(root);
  return folders;
}

// Our group in the hierarchy of a version 1 controller, or with no name in that of version 2.
std::string group_of(const std::string& controller) {
  const std::string table = read_kernel_file("/proc/self/cgroup");
  // A line is "ID:CONTROLLER,...:GROUP".
  for (std::string_view rest = table; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    if (second == std::string_view::npos) continue;
    const std::string controllers = ',' + std::string(line.substr(first, second - first)) + ',';
    if (controllers.find(',' + controller + ',') != std::string::npos)
      return std::string(line.substr(second + 1));
  }
  return "/";
}

std::vector<std::string> folders_of(const std::string& controller) {
  return folders_up(std::string(kMounts) + (controller.empty() ? "" : "/") + controller,
                    group_of(controller));
}

// `quota` is "TIME PERIOD", where a time of "max" or -1 means no limit.
std::size_t cores_in(const std::string& quota) {
  char* rest = nullptr;
  const long long time = std::strtoll(quota.c_str(), &rest, 10);
  const long long period = std::strtoll(rest, nullptr, 10);
  return time <= 0 || period <= 0 ? SIZE_MAX : static_cast<std::size_t>((time - 1) / period + 1);
}

std::size_t bytes_in(const std::string& path) {
  const long long bytes = std::strtoll(read_kernel_file(path).c_str(), nullptr, 10);
  return bytes <= 0 ? SIZE_MAX : static_cast<std::size_t>(bytes);
}

}  // namespace

std::size_t cgroup_cores() {
  std::size_t cores = SIZE_MAX;
  for (const std::string& folder : folders_of("cpu")) {
    cores = std::min(cores, cores_in(read_kernel_file(folder + "/cpu.cfs_quota_us") + " " +
                                     read_kernel_file(folder + "/cpu.cfs_period_us")));
  }
  for (const std::string& folder : folders_of(""))
    cores = std::min(cores, cores_in(read_kernel_file(folder + "/cpu.max")));
  return cores;
}

std::size_t cgroup_memory() {
  std::size_t bytes = SIZE_MAX;
  for (const std::string& folder : folders_of("memory"))
    bytes = std::min(bytes, bytes_in(folder + "/memory.limit_in_bytes"));
  // Beyond memory.high a process is not killed, but slowed to a crawl.
  for (const std::string& folder : folders_of(""))
    bytes = std::min({bytes, bytes_in(folder + "/memory.max"), bytes_in(folder + "/memory.high")});
  return bytes;
}

}  // namespace crop::internal
