#include "base/atomic_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <climits>
#include <cstdio>
#include <optional>
#include <tuple>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {
namespace {

constexpr const char* kOwnDescriptors = "/proc/self/fd/";
constexpr mode_t kNewFileMode = 0666;  // less the umask

std::string name_in_folder(const std::string& path) { return path.substr(path.rfind('/') + 1); }

// Ends with a slash.
std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

bool is_named(const File& file, const std::string& path) {
  struct stat held {};
  struct stat named {};
  return fstat(file.descriptor(), &held) == 0 && stat(path.c_str(), &named) == 0 &&
         is_same_file(held, named);
}

// Where /dev/stdout and /dev/fd/N lead.
std::optional<int> own_descriptor(const std::string& path) {
  const std::string name = name_in_folder(path);
  int descriptor = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), descriptor);
  if (error != std::errc() || end != name.data() + name.size()) return std::nullopt;
  const File folder(open(kOwnDescriptors, O_PATH | O_CLOEXEC), kOwnDescriptors);
  return is_named(folder, folder_of(path)) ? std::optional(descriptor) : std::nullopt;
}

// Unlike realpath(), also follows a link to a file that does not exist yet.
std::string follow_links(const std::string& path) {
  constexpr int kMostLinks = 40;
  std::string current = path;
  std::array<char, PATH_MAX> buffer{};
  for (int links = 0; links < kMostLinks; ++links) {
    const ssize_t size = readlink(current.c_str(), buffer.data(), buffer.size());
    if (size <= 0 || own_descriptor(current)) return current;
    current = buffer[0] == '/' ? "" : folder_of(current);
    current.append(buffer.data(), static_cast<std::size_t>(size));
  }
  throw_system_error(path, ELOOP);
}

// A writer holds a lock on its new file for as long as it lives.
void remove_if_abandoned(const std::string& path) {
  const File file(open(path.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC), path);
  if (file.is_open() && flock(file.descriptor(), LOCK_EX | LOCK_NB) == 0 && is_named(file, path)) {
    unlink(path.c_str());
  }
}

void sync_file(const File& file) {
  // Some file systems cannot sync a folder, and say so with EINVAL.
  if (fsync(file.descriptor()) != 0 && errno != EINVAL) throw_system_error(file.name());
}

}  // namespace

bool lead_to_same_name(const std::string& a_path, const std::string& b_path) {
  const std::string a = follow_links(a_path);
  const std::string b = follow_links(b_path);
  const File folder(open(folder_of(a).c_str(), O_PATH | O_CLOEXEC), a_path);
  return name_in_folder(a) == name_in_folder(b) && is_named(folder, folder_of(b));
}

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  if (path_.empty()) throw Error("the name of the file to write is empty");
  const std::string target = follow_links(path_);
  const std::optional<int> descriptor = own_descriptor(target);
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) throw_system_error(path_);

  if (descriptor || (exists && !S_ISREG(old.st_mode))) {
    const int through = descriptor ? fcntl(*descriptor, F_DUPFD_CLOEXEC, 0)
                                   : open(path_.c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC);
    if (through < 0) throw_system_error(path_);
    file_ = File(through, path_);
    return;
  }
  // Renaming would get round a file's own protection.
  if (exists && faccessat(AT_FDCWD, target.c_str(), W_OK, AT_EACCESS) != 0) {
    throw_system_error(path_);
  }
  target_ = target;
  open_replacement();
  if (exists) {  // as far as this user may, and the file system can
    std::ignore = fchown(file_.descriptor(), -1, old.st_gid);
    std::ignore = fchown(file_.descriptor(), old.st_uid, -1);
    fchmod(file_.descriptor(), old.st_mode & ACCESSPERMS);
  }
}

AtomicFile::AtomicFile(AtomicFile&& other) noexcept { *this = std::move(other); }

AtomicFile& AtomicFile::operator=(AtomicFile&& other) noexcept {
  std::swap(path_, other.path_);
  std::swap(target_, other.target_);
  std::swap(staged_, other.staged_);
  std::swap(file_, other.file_);
  return *this;
}

AtomicFile::~AtomicFile() {
  if (!staged_.empty()) unlink(staged_.c_str());
}

void AtomicFile::open_replacement() {
  const auto open_locked = [this](const std::string& path, int flags) {
    const int descriptor = open(path.c_str(), flags | O_WRONLY | O_CLOEXEC, kNewFileMode);
    if (descriptor < 0) return false;
    file_ = File(descriptor, path_);
    flock(descriptor, LOCK_EX);
    return true;
  };
  // Not every file system has O_TMPFILE, and giving such a file a name takes /proc.
  if (access(kOwnDescriptors, X_OK) == 0 && open_locked(folder_of(target_), O_TMPFILE)) return;
  stage([&](const std::string& name) {
    if (!open_locked(name, O_CREAT | O_EXCL)) return false;
    if (is_named(file_, name)) return true;
    errno = EEXIST;  // another writer took it for abandoned, just before the lock
    return false;
  });
}

// Takes the first of a few fixed names that no living writer has, so leftovers cannot pile up.
void AtomicFile::stage(const std::function<bool(const std::string&)>& create) {
  constexpr int kMostWriters = 100;
  constexpr std::size_t kLongestStem = 128;
  const std::string stem =
      folder_of(target_) + "." + name_in_folder(target_).substr(0, kLongestStem) + ".crop-";
  for (int writer = 0; writer < kMostWriters; ++writer) {
    const std::string name = stem + std::to_string(writer);
    remove_if_abandoned(name);
    if (create(name)) {
      staged_ = name;
      return;
    }
    if (errno != EEXIST) break;
  }
  throw_system_error(path_);
}

void AtomicFile::write(std::string_view bytes) { file_.write(bytes); }

void AtomicFile::commit(bool sync) {
  if (!target_.empty()) {
    if (sync) sync_file(file_);
    if (staged_.empty()) {
      const std::string source = kOwnDescriptors + std::to_string(file_.descriptor());
      stage([&](const std::string& name) {
        return linkat(AT_FDCWD, source.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
      });
    }
    // A network file system may not report a full disk before a close. The lock must outlast it.
    if (close(dup(file_.descriptor())) != 0) throw_system_error(path_);
    if (std::rename(staged_.c_str(), target_.c_str()) != 0) throw_system_error(path_);
    staged_.clear();
    if (sync) {
      const File folder(open(folder_of(target_).c_str(), O_RDONLY | O_CLOEXEC), path_);
      if (folder.is_open()) sync_file(folder);
    }
  }
  file_ = File();
}

}  // namespace crop::internal
