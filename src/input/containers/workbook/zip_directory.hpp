// The list of files at the end of a zip archive, as PKWARE's APPNOTE has it, with zip64.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>

namespace crop::internal {

struct ZipMember {
  std::string name;
  bool is_encrypted = false;
  std::uint64_t method = 0;
  std::uint64_t checksum = 0;
  std::uint64_t size = 0;
  std::uint64_t packed_size = 0;
  std::uint64_t header_offset = 0;
};

// It holds no list, as an archive may have any number of files. Damage throws Error.
class ZipDirectory {
 public:
  // Fills the buffer from an offset, and returns less than its size only at the end.
  using ReadAt = std::function<std::size_t(std::span<char>, std::uint64_t)>;

  // `file` is for messages.
  ZipDirectory(std::string file, std::uint64_t size, ReadAt read_at);

  const std::string& file() const { return file_; }
  std::uint64_t size() const { return size_; }

  // The first member that `accepts`.
  std::optional<ZipMember> find(const std::function<bool(const ZipMember&)>& accepts) const;
  std::uint64_t offset_of_data(const ZipMember& member) const;
  std::string bytes_at(std::uint64_t offset, std::uint64_t count) const;
  void check(bool is_sound) const;

 private:
  void read_zip64_sizes(std::string_view extras, ZipMember& member) const;

  std::string file_;
  std::uint64_t size_;
  ReadAt read_at_;
  std::uint64_t begin_ = 0;
  std::uint64_t end_ = 0;
};

}  // namespace crop::internal
