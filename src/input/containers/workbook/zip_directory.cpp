#include "input/containers/workbook/zip_directory.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {
namespace {

// Each record starts with a mark, and has a fixed part.
struct ZipRecord {
  std::string_view mark;
  std::size_t size;
};
constexpr ZipRecord kMemberHeader{"PK\3\4", 30};
constexpr ZipRecord kDirectoryEntry{"PK\1\2", 46};
constexpr ZipRecord kDirectoryEnd{"PK\5\6", 22};
constexpr ZipRecord kZip64Locator{"PK\6\7", 20};
constexpr ZipRecord kZip64End{"PK\6\6", 56};

std::uint64_t little_endian(std::string_view record, std::size_t offset, std::size_t width) {
  std::uint64_t number = 0;
  while (width-- > 0) number = number << 8 | static_cast<std::uint8_t>(record[offset + width]);
  return number;
}

}  // namespace

ZipDirectory::ZipDirectory(std::string file, std::uint64_t size, ReadAt read_at)
    : file_(std::move(file)), size_(size), read_at_(std::move(read_at)) {
  constexpr std::size_t kLongestComment = 0xFFFF;
  check(size >= kDirectoryEnd.size + kZip64Locator.size);
  const std::uint64_t tail_size =
      std::min<std::uint64_t>(size, kZip64Locator.size + kDirectoryEnd.size + kLongestComment);
  const std::string tail = bytes_at(size - tail_size, tail_size);
  const std::size_t end = tail.rfind(kDirectoryEnd.mark, tail_size - kDirectoryEnd.size);
  check(end != std::string::npos && end >= kZip64Locator.size);
  std::uint64_t length = little_endian(tail, end + 12, 4);
  begin_ = little_endian(tail, end + 16, 4);
  if (const auto locator = std::string_view(tail).substr(end - kZip64Locator.size);
      locator.starts_with(kZip64Locator.mark)) {
    const std::string wide = bytes_at(little_endian(locator, 8, 8), kZip64End.size);
    check(wide.starts_with(kZip64End.mark));
    length = little_endian(wide, 40, 8);
    begin_ = little_endian(wide, 48, 8);
  }
  check(begin_ <= size && length <= size - begin_);
  end_ = begin_ + length;
}

std::optional<ZipMember> ZipDirectory::find(
    const std::function<bool(const ZipMember&)>& accepts) const {
  for (std::uint64_t at = begin_; at < end_;) {
    const std::string entry = bytes_at(at, kDirectoryEntry.size);
    check(entry.starts_with(kDirectoryEntry.mark));
    const std::size_t name_size = little_endian(entry, 28, 2);
    const std::string rest = bytes_at(at + entry.size(), name_size + little_endian(entry, 30, 2));
    ZipMember member{.name = rest.substr(0, name_size),
                     .is_encrypted = (little_endian(entry, 8, 2) & 1) != 0,
                     .method = little_endian(entry, 10, 2),
                     .checksum = little_endian(entry, 16, 4),
                     .size = little_endian(entry, 24, 4),
                     .packed_size = little_endian(entry, 20, 4),
                     .header_offset = little_endian(entry, 42, 4)};
    read_zip64_sizes(std::string_view(rest).substr(name_size), member);
    if (accepts(member)) return member;
    at += entry.size() + rest.size() + little_endian(entry, 32, 2);
  }
  return std::nullopt;
}

// That extra field has just the numbers that the entry has no room for, in this order.
void ZipDirectory::read_zip64_sizes(std::string_view extras, ZipMember& member) const {
  constexpr std::uint64_t kZip64Tag = 1;
  while (extras.size() >= 4) {
    std::string_view field = extras.substr(4, little_endian(extras, 2, 2));
    const bool is_zip64 = little_endian(extras, 0, 2) == kZip64Tag;
    extras.remove_prefix(4 + field.size());
    for (std::uint64_t* number : {&member.size, &member.packed_size, &member.header_offset}) {
      if (!is_zip64 || *number != UINT32_MAX) continue;
      check(field.size() >= 8);
      *number = little_endian(field, 0, 8);
      field.remove_prefix(8);
    }
  }
}

std::uint64_t ZipDirectory::offset_of_data(const ZipMember& member) const {
  const std::string header = bytes_at(member.header_offset, kMemberHeader.size);
  check(header.starts_with(kMemberHeader.mark));
  return member.header_offset + header.size() + little_endian(header, 26, 2) +
         little_endian(header, 28, 2);
}

std::string ZipDirectory::bytes_at(std::uint64_t offset, std::uint64_t count) const {
  check(offset <= size_ && count <= size_ - offset);
  std::string bytes(count, '\0');
  check(read_at_(bytes, offset) == count);
  return bytes;
}

void ZipDirectory::check(bool is_sound) const {
  if (!is_sound)
    throw Error(file_ + ": is a spreadsheet or a zip archive that is damaged or cut off");
}

}  // namespace crop::internal
