#include "input/bytes/input_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/magic.h>
#include <poll.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {
namespace {

constexpr int kPipeBytes = 1 << 20;  // the most that Linux grants by default

std::string name_of_path(const std::string& path) {
  return is_standard_input(path) ? "standard input" : path;
}

[[noreturn]] void throw_changed(const std::string& path, std::string_view how) {
  throw Error(fmt::format(
      "{}: the file changed while it was being read (it {}); run on a copy, or pipe it in",
      name_of_path(path), how));
}

bool look_up(const std::string& path, struct stat& status) {
  return (is_standard_input(path) ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) ==
         0;
}

// The kernel writes such a file as it is read, so its size says nothing and no two readings agree.
bool is_made_by_kernel(const std::string& path, const struct stat& status) {
  constexpr auto kSystems = std::to_array<std::uint32_t>(
      {PROC_SUPER_MAGIC, SYSFS_MAGIC, CGROUP_SUPER_MAGIC, CGROUP2_SUPER_MAGIC, DEBUGFS_MAGIC,
       TRACEFS_MAGIC, SECURITYFS_MAGIC});
  if (status.st_blocks > 0) return false;
  struct statfs system {};
  const int result =
      is_standard_input(path) ? fstatfs(STDIN_FILENO, &system) : statfs(path.c_str(), &system);
  return result == 0 && std::ranges::count(kSystems, static_cast<std::uint32_t>(system.f_type)) > 0;
}

bool poll_to_read(int descriptor, Wait wait) {
  pollfd watched{descriptor, POLLIN, 0};
  while (poll(&watched, 1, wait == Wait::kYes ? -1 : 0) < 0) {
    if (errno != EINTR) throw_system_error("poll");
  }
  return watched.revents != 0;
}

}  // namespace

bool is_standard_input(const std::string& path) { return path == "-" || path == "/dev/stdin"; }

bool name_same_file(const std::string& a_path, const std::string& b_path) {
  struct stat a {};
  struct stat b {};
  return look_up(a_path, a) && look_up(b_path, b) && is_same_file(a, b);
}

FileStamp::FileStamp(const struct stat& status)
    : device_(status.st_dev),
      inode_(status.st_ino),
      size_(status.st_size),
      written_(status.st_mtim.tv_sec * std::uint64_t{1'000'000'000} + status.st_mtim.tv_nsec) {}

void FileStamp::check(const std::string& path) const {
  struct stat status {};
  if (!look_up(path, status)) throw_changed(path, "was removed");
  const FileStamp now(status);
  if (now.device_ != device_ || now.inode_ != inode_) throw_changed(path, "was replaced");
  if (now.size_ != size_) throw_changed(path, now.size_ < size_ ? "was truncated" : "grew");
  if (now.written_ != written_) throw_changed(path, "was rewritten");
}

InputFile::InputFile(std::string path, const Doorbell* doorbell)
    : path_(std::move(path)), name_(name_of_path(path_)), doorbell_(doorbell) {
  struct stat status {};
  if (!look_up(path_, status)) throw_system_error(name_);
  if (S_ISDIR(status.st_mode)) throw FolderError(name_ + ": is a folder; name the files in it");
  stored_ = S_ISREG(status.st_mode) && !is_made_by_kernel(path_, status);
  if (!is_standard_input(path_)) {
    if (faccessat(AT_FDCWD, path_.c_str(), R_OK, AT_EACCESS) != 0) throw_system_error(name_);
  } else if (stored_) {
    start_ = std::clamp<off_t>(lseek(STDIN_FILENO, 0, SEEK_CUR), 0, status.st_size);
  }
  size_ = status.st_size - start_;
}

void InputFile::open() {
  // Without O_NONBLOCK, opening a named pipe would wait for its writer, deaf to the doorbell.
  const int descriptor = is_standard_input(path_)
                             ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                             : ::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
  if (descriptor < 0) throw_system_error(name_);
  file_ = File(descriptor, name_);
  if (!stored_) {
    fcntl(descriptor, F_SETPIPE_SZ, kPipeBytes);  // a refusal costs only speed
  } else if (stamp_) {
    check_unchanged();
  } else {
    struct stat status {};
    if (fstat(descriptor, &status) != 0) throw_system_error(name_);
    stamp_.emplace(status);
    size_ = status.st_size - start_;
  }
}

std::optional<std::size_t> InputFile::read(std::span<char> buffer, Wait wait) {
  if (ended_) return 0;
  if (!file_.is_open()) open();
  const std::optional<std::size_t> size = stored_ ? read_stored(buffer) : read_pipe(buffer, wait);
  if (size == 0) {
    ended_ = true;
    file_ = File();
  }
  done_.fetch_add(size.value_or(0), std::memory_order_relaxed);
  return size;
}

std::size_t InputFile::read_stored(std::span<char> buffer) {
  const std::size_t size = file_.read_at(buffer.data(), buffer.size(), start_ + done_);
  const std::uint64_t end = done_ + size;
  if (size < buffer.size() || end > size_) {
    check_unchanged();
    if (end != size_) throw_changed(path_, end < size_ ? "was truncated" : "grew");
  }
  return size;
}

std::size_t InputFile::read_at(std::span<char> buffer, std::uint64_t offset) {
  if (!file_.is_open()) open();
  const std::size_t size = file_.read_at(buffer.data(), buffer.size(), start_ + offset);
  if (size < buffer.size()) check_unchanged();
  done_ = std::min<std::uint64_t>(done_ + size, size_);
  return size;
}

void InputFile::finish() {
  check_unchanged();
  file_ = File();
  done_ = size_.load();
}

std::optional<std::size_t> InputFile::read_pipe(std::span<char> buffer, Wait wait) {
  const int descriptor = file_.descriptor();
  for (;;) {
    const bool ready = doorbell_ != nullptr && wait == Wait::kYes
                           ? doorbell_->wait_to_read(descriptor)
                           : !bell_has_rung() && poll_to_read(descriptor, wait);
    if (!ready) return std::nullopt;
    const ssize_t size = ::read(descriptor, buffer.data(), buffer.size());
    if (size >= 0) return size;
    if (errno != EINTR && errno != EAGAIN) throw_system_error(name_);
  }
}

ReadProgress InputFile::progress() const {
  return {done_, stored_ ? std::optional<std::uint64_t>(size_) : std::nullopt};
}

void InputFile::check_unchanged() const {
  if (stamp_) stamp_->check(path_);
}

void InputFile::rewind() {
  if (!stored_) throw Error(name_ + ": a pipe cannot be read again");
  check_unchanged();
  file_ = File();
  ended_ = false;
  done_ = 0;
}

}  // namespace crop::internal
