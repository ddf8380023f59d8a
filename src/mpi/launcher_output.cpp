#include "mpi/launcher_output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

#include "base/error.hpp"

namespace crop::internal {
namespace {

bool is_launcher(const std::string& folder) {
  std::error_code ignored;
  const std::string name = std::filesystem::read_symlink(folder + "/exe", ignored).filename();
  return name == "orterun" || name == "prterun" || name == "prte" || name.starts_with("mpirun") ||
         name.starts_with("mpiexec");
}

pid_t parent_of(const std::string& folder) {
  std::ifstream status(folder + "/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("PPid:")) return std::stoi(line.substr(line.find(':') + 1));
  }
  return 0;
}

// The launcher's folder under /proc. A script or a proxy may stand between it and us.
std::optional<std::string> find_launcher() {
  for (pid_t process = getppid(); process > 0;) {
    const std::string folder = "/proc/" + std::to_string(process);
    if (is_launcher(folder)) return folder;
    process = parent_of(folder);
  }
  return std::nullopt;
}

bool is_dev_full(const struct stat& status) {
  return S_ISCHR(status.st_mode) && status.st_rdev == makedev(1, 7);
}

}  // namespace

LauncherOutput::LauncherOutput() {
  struct stat status {};
  if (fstat(STDOUT_FILENO, &status) != 0 || S_ISREG(status.st_mode)) return;  // not relayed
  const std::optional<std::string> launcher = find_launcher();
  if (!launcher) return;
  const std::string path = *launcher + "/fd/1";
  if (stat(path.c_str(), &status) == 0 && (S_ISREG(status.st_mode) || is_dev_full(status)))
    file_ = File(open(path.c_str(), O_WRONLY | O_CLOEXEC), "standard output");
}

void LauncherOutput::reserve(std::size_t size) {
  struct stat status {};
  if (size == 0 || !file_.is_open() || fstat(file_.descriptor(), &status) != 0) return;
  if (is_dev_full(status)) throw_system_error(file_.name(), ENOSPC);
  const std::uint64_t begin = std::max(end_, static_cast<std::uint64_t>(status.st_size));
  end_ = begin + size;
  int result = 0;
  do {
    result = fallocate(file_.descriptor(), FALLOC_FL_KEEP_SIZE, static_cast<off_t>(begin),
                       static_cast<off_t>(size));
  } while (result != 0 && errno == EINTR);
  // Any other failure says only that this file system cannot set room aside.
  if (result != 0 && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
    throw_system_error(file_.name());
}

}  // namespace crop::internal
