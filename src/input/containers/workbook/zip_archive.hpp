// The files in a zip archive, one at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace crop::internal {

// All methods throw Error for a damaged archive.
class ZipArchive {
 public:
  // Fills the buffer from an offset, and returns less than its size only at the end.
  using ReadAt = std::function<std::size_t(std::span<char>, std::uint64_t)>;

  // `file` is for messages.
  ZipArchive(std::string file, std::uint64_t size, ReadAt read_at);
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;
  ~ZipArchive();

  const std::string& file() const { return file_; }
  std::uint64_t size() const { return size_; }

  // The first few names, without folders and what macOS adds.
  std::vector<std::string> some_names();
  // False if there is no such member. Case does not matter.
  bool open(const std::string& name);
  // Of the open member. Returns 0 at its end, when its checksum has been found right.
  std::size_t read(std::span<char> buffer);
  // From all members so far.
  std::uint64_t unpacked() const { return unpacked_; }

 private:
  friend struct ZipCallbacks;

  void check(bool holds);

  std::string file_;
  std::uint64_t size_;
  ReadAt read_at_;
  std::uint64_t offset_ = 0;
  std::exception_ptr failure_;  // which must not pass through the library
  void* handle_ = nullptr;
  bool is_reading_ = false;
  std::uint64_t unpacked_ = 0;
};

}  // namespace crop::internal
