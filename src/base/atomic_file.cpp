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
#include <set>
#include <utility>

#include "base/error.hpp"
#include "base/replacing.hpp"

namespace crop::internal {
namespace {

constexpr const char* kOwnDescriptors = "/proc/self/fd/";
constexpr mode_t kNewFileMode = 0666;  // less the umask
constexpr std::size_t kLongestStem = 128;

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

std::set<std::string>& promised_paths() {
  static std::set<std::string> paths;
  return paths;
}

void copy_start(const File& from, std::uint64_t size, const File& to) {
  std::string piece;
  for (std::uint64_t done = 0; done < size; done += piece.size()) {
    piece.resize(std::min<std::uint64_t>(size - done, 1 << 16));
    from.read_back(piece.data(), piece.size(), done);
    to.write(piece);
  }
}

// Returns the name of the copy, if it could be made.
std::optional<std::string> keep_copy(const File& file, std::uint64_t size, std::string stem) {
  std::string name = std::move(stem) + ".kept-XXXXXX";
  const File copy(mkostemp(name.data(), O_CLOEXEC), name);
  if (!copy.is_open()) return std::nullopt;
  try {
    copy_start(file, size, copy);
    sync_file(copy);
    return name;
  } catch (const Error&) {
    unlink(name.c_str());
    return std::nullopt;
  }
}

}  // namespace

void promise_file(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode) &&
      !own_descriptor(follow_links(path))) {
    // Opening and closing it would be its reader's end of file.
    if (faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) throw_system_error(path);
  } else {
    const AtomicFile trial(path);
  }
  promised_paths().insert(path);
}

bool lead_to_same_name(const std::string& a_path, const std::string& b_path) {
  const std::string a = follow_links(a_path);
  const std::string b = follow_links(b_path);
  const File folder(open(folder_of(a).c_str(), O_PATH | O_CLOEXEC), a_path);
  return name_in_folder(a) == name_in_folder(b) && is_named(folder, folder_of(b));
}

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  if (path_.empty()) throw Error("the name of the file to write is empty");
  try {
    open_target();
  } catch (const Error& error) {
    if (!promised_paths().contains(path_)) throw;
    failure_ = error.what();
    file_ = File::temporary();
  }
}

void AtomicFile::open_target() {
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
    if (!is_open_for_writing(through)) throw_system_error(path_, EBADF);
    return;
  }
  if (exists) require_replaceable(target, path_);
  target_ = target;
  open_replacement();
  if (exists) inherit_attributes(target, old, file_);
}

AtomicFile::AtomicFile(AtomicFile&& other) noexcept { *this = std::move(other); }

AtomicFile& AtomicFile::operator=(AtomicFile&& other) noexcept {
  std::swap(path_, other.path_);
  std::swap(target_, other.target_);
  std::swap(staged_, other.staged_);
  std::swap(file_, other.file_);
  std::swap(size_, other.size_);
  std::swap(failure_, other.failure_);
  return *this;
}

AtomicFile::~AtomicFile() {
  if (!staged_.empty()) unlink(staged_.c_str());
}

void AtomicFile::open_replacement() {
  const auto open_locked = [this](const std::string& path, int flags) {
    const int descriptor = open(path.c_str(), flags | O_RDWR | O_CLOEXEC, kNewFileMode);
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

bool AtomicFile::can_be_rescued() const {
  return failure_.empty() && !target_.empty() && promised_paths().contains(path_);
}

void AtomicFile::write(std::string_view bytes) {
  try {
    file_.write(bytes);
  } catch (const Error& error) {
    if (!can_be_rescued()) throw Error(failure_.empty() ? error.what() : failure_);
    failure_ = error.what();
    try {
      File elsewhere = File::temporary();
      copy_start(file_, size_, elsewhere);
      elsewhere.write(bytes);
      file_ = std::move(elsewhere);
    } catch (const Error&) {
      throw Error(failure_);
    }
  }
  size_ += bytes.size();
}

void AtomicFile::commit(bool sync) {
  if (!failure_.empty()) rescue(failure_);
  if (!target_.empty()) {
    try {
      put_in_place(sync);
    } catch (const Error& error) {
      if (can_be_rescued()) rescue(error.what());
      throw;
    }
    if (sync) {
      const File folder(open(folder_of(target_).c_str(), O_RDONLY | O_CLOEXEC), path_);
      if (folder.is_open()) sync_file(folder);
    }
  }
  file_ = File();
}

void AtomicFile::put_in_place(bool sync) {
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
}

void AtomicFile::rescue(const std::string& failure) {
  const std::string stem = name_in_folder(path_).substr(0, kLongestStem);
  for (const std::string& folder : {folder_of(path_), temporary_folder() + "/"}) {
    if (const std::optional<std::string> kept = keep_copy(file_, size_, folder + stem)) {
      throw Error(failure + "; what it was to hold is kept in " + *kept);
    }
  }
  throw Error(failure);
}

}  // namespace crop::internal
