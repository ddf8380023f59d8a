#include "mpi/launcher_process.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "base/error.hpp"

namespace crop::internal {
namespace {

std::string proc_file(pid_t process, const std::string& name) {
  return "/proc/" + std::to_string(process) + "/" + name;
}

// Empty once it has ended.
std::string program_of(pid_t process) {
  std::error_code ignored;
  return std::filesystem::read_symlink(proc_file(process, "exe"), ignored).filename();
}

bool launches_one_job(pid_t process) {
  const std::string name = program_of(process);
  return name == "orterun" || name == "prterun" || name.starts_with("mpirun") ||
         name.starts_with("mpiexec");
}

// The rest of the line that starts with `key`.
std::string field_of(pid_t process, const std::string& file, const std::string& key) {
  std::ifstream lines(proc_file(process, file));
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(key)) return line.substr(key.size());
  }
  return "0";
}

// A script or a proxy may stand between it and us.
pid_t find_launcher() {
  pid_t process = getppid();
  while (process > 0 && !launches_one_job(process) && program_of(process) != "prte") {
    process = std::stoi(field_of(process, "status", "PPid:"));
  }
  return process;
}

// Its ssh processes, by which it started its daemons on the other hosts.
std::vector<pid_t> logins_of(pid_t launcher) {
  std::vector<pid_t> logins;
  std::ifstream children(proc_file(launcher, "task/" + std::to_string(launcher) + "/children"));
  for (pid_t child = 0; children >> child;) {
    std::string command;
    std::getline(std::ifstream(proc_file(child, "cmdline")), command);
    if (command.find("ess_base_vpid") != std::string::npos) logins.push_back(child);
  }
  return logins;
}

bool is_pipe_with_unread_bytes(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISFIFO(status.st_mode)) return false;
  const File pipe(open(path.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC), path);
  int unread = 0;
  return pipe.is_open() && ioctl(pipe.descriptor(), FIONREAD, &unread) == 0 && unread > 0;
}

bool is_dev_full(const struct stat& status) {
  return S_ISCHR(status.st_mode) && status.st_rdev == makedev(1, 7);
}

}  // namespace

LauncherProcess::LauncherProcess() : process_(find_launcher()) {
  struct stat status {};
  const bool is_relayed = fstat(STDOUT_FILENO, &status) == 0 && !S_ISREG(status.st_mode);
  if (process_ == 0 || !is_relayed) return;
  const std::string path = proc_file(process_, "fd/1");
  if (stat(path.c_str(), &status) == 0 && (S_ISREG(status.st_mode) || is_dev_full(status)))
    file_ = File(open(path.c_str(), O_WRONLY | O_CLOEXEC), "standard output");
}

void LauncherProcess::reserve(std::size_t size) {
  has_output_ = has_output_ || size > 0;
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

void LauncherProcess::end() const {
  constexpr std::chrono::milliseconds kNap{50};
  constexpr int kNaps = 20;
  if (!launches_one_job(process_)) return;
  // It holds what a slow reader has not taken, and is done with that if it writes nothing more.
  std::string written;
  for (int quiet = 0; quiet < kNaps; ++quiet) {
    std::this_thread::sleep_for(kNap);
    const std::string before = std::exchange(written, field_of(process_, "io", "wchar:"));
    if (has_output_ &&
        (written != before || is_pipe_with_unread_bytes(proc_file(process_, "fd/1"))))
      quiet = 0;
  }
  const std::vector<pid_t> logins = logins_of(process_);
  // The first signal makes it ask all hosts to stop, and only a second one ends its wait for them.
  for (int nap = 0; nap < kNaps && launches_one_job(process_); ++nap) {
    kill(process_, SIGTERM);
    std::this_thread::sleep_for(kNap);
  }
  // The one to the lost host would keep its output open, and so a pipeline from ending.
  for (const pid_t login : logins) kill(login, SIGTERM);
}

}  // namespace crop::internal
