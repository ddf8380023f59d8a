#include "input/containers/workbook/zip_archive.hpp"

#define ZLIB_CONST
#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <new>
#include <utility>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/region.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {

class ZipArchive::Unpacker {
 public:
  static constexpr std::uint64_t kStored = 0;

  Unpacker(const ZipDirectory& directory, const ZipMember& member)
      : directory_(directory), left_(member), offset_(directory.offset_of_data(member)) {
    if (inflateInit2(&stream_, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;
  ~Unpacker() { inflateEnd(&stream_); }

  std::size_t read(std::span<char> buffer) {
    buffer = buffer.first(std::min<std::uint64_t>({buffer.size(), left_.size, 64 * kMiB}));
    std::size_t size = 0;
    while (size == 0 && !buffer.empty()) size = unpack(buffer);
    if (size > 0) checksum_ = crc32_z(checksum_, reinterpret_cast<Bytef*>(buffer.data()), size);
    left_.size -= size;
    directory_.check(left_.size > 0 || checksum_ == left_.checksum);
    return size;
  }

 private:
  std::size_t unpack(std::span<char> buffer) {
    if (unread_.empty()) {
      packed_ = directory_.bytes_at(offset_, std::min<std::uint64_t>(left_.packed_size, 64 * kKiB));
      unread_ = packed_;
      offset_ += packed_.size();
      left_.packed_size -= packed_.size();
    }
    if (left_.method == kStored) {
      directory_.check(!unread_.empty());
      const std::size_t size = unread_.copy(buffer.data(), buffer.size());
      unread_.remove_prefix(size);
      return size;
    }
    stream_.next_in = reinterpret_cast<const Bytef*>(unread_.data());
    stream_.avail_in = static_cast<uInt>(unread_.size());
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = static_cast<uInt>(buffer.size());
    const int result = inflate(&stream_, Z_SYNC_FLUSH);
    const std::size_t size = buffer.size() - stream_.avail_out;
    directory_.check(result == Z_OK || (result == Z_STREAM_END && size == left_.size));
    unread_.remove_prefix(unread_.size() - stream_.avail_in);
    return size;
  }

  const ZipDirectory& directory_;
  ZipMember left_;  // its sizes count down
  std::uint64_t offset_;
  std::string packed_;
  std::string_view unread_;
  z_stream stream_{};
  uLong checksum_ = 0;
};

ZipArchive::ZipArchive(std::string file, std::uint64_t size, ZipDirectory::ReadAt read_at)
    : directory_(std::move(file), size, std::move(read_at)) {}

ZipArchive::~ZipArchive() = default;

std::vector<std::string> ZipArchive::some_names() const {
  constexpr std::size_t kMost = 8;
  std::vector<std::string> names;
  directory_.find([&](const ZipMember& member) {
    if (!member.name.ends_with('/') && !member.name.starts_with("__MACOSX/"))
      names.push_back(member.name);
    return names.size() == kMost;
  });
  return names;
}

bool ZipArchive::open(const std::string& name) {
  std::string windows_name = name;  // some programs there write their own kind of path
  std::ranges::replace(windows_name, '/', '\\');
  const std::optional<ZipMember> member = directory_.find([&](const ZipMember& one) {
    return equal_in_any_case(one.name, name) || equal_in_any_case(one.name, windows_name);
  });
  unpacker_.reset();
  if (!member) return false;
  if (member->is_encrypted ||
      (member->method != Unpacker::kStored && member->method != Z_DEFLATED)) {
    throw Error(
        fmt::format("{}: {} in this archive has a password, or is packed in a way that crop "
                    "cannot open; unpack it",
                    file(), excerpt(name)));
  }
  unpacker_ = std::make_unique<Unpacker>(directory_, *member);
  return true;
}

std::size_t ZipArchive::read(std::span<char> buffer) {
  const std::size_t size = unpacker_ ? unpacker_->read(buffer) : 0;
  unpacked_ += size;
  return size;
}

}  // namespace crop::internal
