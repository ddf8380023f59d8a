// An owned file descriptor, with reads and writes that finish or throw.
#pragma once

#include <sys/stat.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace crop::internal {

inline bool is_same_file(const struct stat& a, const struct stat& b) {
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

// Waits for room where it must. Returns 0, or the number of the error that stopped it.
int write_all(int descriptor, std::string_view bytes);

bool is_open_for_writing(int descriptor);

// TMPDIR, or /tmp.
std::string temporary_folder();

class File {
 public:
  File() = default;
  // Takes ownership. `name` is what error messages call the file.
  File(int descriptor, std::string name);
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  static File open_to_read(const std::string& path);
  // A file in TMPDIR that has no name there, so that even kill -9 leaves nothing behind. Making
  // it and writing to it throw TemporaryFileError.
  static File temporary();

  bool is_open() const { return descriptor_ >= 0; }
  int descriptor() const { return descriptor_; }
  const std::string& name() const { return name_; }

  void write(std::string_view bytes) const;
  void write_at(std::string_view bytes, std::uint64_t offset) const;
  // Both return less than `size` only at the end of the file.
  std::size_t read(void* buffer, std::size_t size) const;
  std::size_t read_at(void* buffer, std::size_t size, std::uint64_t offset) const;
  // For what this run wrote itself: less than `size` is an Error.
  void read_back(void* buffer, std::size_t size, std::uint64_t offset) const;

 private:
  [[noreturn]] void throw_write_error(int code) const;

  int descriptor_ = -1;
  std::string name_;
  bool is_temporary_ = false;
};

}  // namespace crop::internal
