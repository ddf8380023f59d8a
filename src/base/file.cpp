#include "base/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {
namespace {

// Repeats `step(done)` until `size` bytes have moved or it returns 0.
template <class Step>
std::size_t transfer(const std::string& name, std::size_t size, Step step) {
  std::size_t done = 0;
  while (done < size) {
    const ssize_t moved = step(done);
    if (moved == 0) break;
    if (moved > 0) {
      done += static_cast<std::size_t>(moved);
    } else if (errno != EINTR) {
      throw_system_error(name);
    }
  }
  return done;
}

}  // namespace

int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written > 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (written == 0) {
      return ENOSPC;
    } else if (errno == EAGAIN) {  // whoever shares the descriptor has made it non-blocking
      pollfd writable{descriptor, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

bool is_open_for_writing(int descriptor) {
  const int flags = fcntl(descriptor, F_GETFL);
  return flags >= 0 && (flags & O_ACCMODE) != O_RDONLY;
}

std::string temporary_folder() {
  const char* setting = std::getenv("TMPDIR");
  return setting != nullptr && *setting != '\0' ? setting : "/tmp";
}

File::File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)),
      name_(std::move(other.name_)),
      is_temporary_(other.is_temporary_) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  std::swap(is_temporary_, other.is_temporary_);
  return *this;
}

File::~File() {
  if (is_open()) close(descriptor_);
}

File File::open_to_read(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw_system_error(path);
  return {descriptor, path};
}

File File::temporary() {
  const std::string folder = temporary_folder();
  File file(-1, "temporary file in " + folder + " (set TMPDIR to move it)");
  file.is_temporary_ = true;
  file.descriptor_ = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (!file.is_open()) {  // not every file system has O_TMPFILE
    std::string path = folder + "/crop-XXXXXX";
    file.descriptor_ = mkostemp(path.data(), O_CLOEXEC);
    if (!file.is_open()) file.throw_write_error(errno);
    unlink(path.c_str());
  }
  return file;
}

void File::throw_write_error(int code) const {
  if (!is_temporary_) throw_system_error(name_, code);
  throw TemporaryFileError(name_ + ": " + std::generic_category().message(code));
}

void File::write(std::string_view bytes) const {
  if (const int code = write_all(descriptor_, bytes); code != 0) throw_write_error(code);
}

void File::write_at(std::string_view bytes, std::uint64_t offset) const {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) throw_write_error(written == 0 ? ENOSPC : errno);
    bytes.remove_prefix(static_cast<std::size_t>(written));
    offset += static_cast<std::size_t>(written);
  }
}

std::size_t File::read(void* buffer, std::size_t size) const {
  return transfer(name_, size, [&](std::size_t done) {
    return ::read(descriptor_, static_cast<char*>(buffer) + done, size - done);
  });
}

std::size_t File::read_at(void* buffer, std::size_t size, std::uint64_t offset) const {
  return transfer(name_, size, [&](std::size_t done) {
    return pread(descriptor_, static_cast<char*>(buffer) + done, size - done,
                 static_cast<off_t>(offset + done));
  });
}

void File::read_back(void* buffer, std::size_t size, std::uint64_t offset) const {
  if (read_at(buffer, size, offset) < size)
    throw Error(name_ + ": is shorter than what was written to it");
}

}  // namespace crop::internal
