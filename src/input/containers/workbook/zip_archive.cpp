#include "input/containers/workbook/zip_archive.hpp"

#include <fmt/format.h>
#include <minizip/unzip.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/error.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {

struct ZipCallbacks {
  static ZipArchive& of(voidpf stream) { return *static_cast<ZipArchive*>(stream); }

  static uLong read(voidpf /*opaque*/, voidpf stream, void* buffer, uLong size) {
    ZipArchive& archive = of(stream);
    if (archive.offset_ >= archive.size_) return 0;
    try {
      const std::size_t done =
          archive.read_at_({static_cast<char*>(buffer), size}, archive.offset_);
      archive.offset_ += done;
      return done;
    } catch (...) {
      archive.failure_ = std::current_exception();
      return 0;
    }
  }

  static long seek(voidpf /*opaque*/, voidpf stream, ZPOS64_T offset, int origin) {
    ZipArchive& archive = of(stream);
    archive.offset_ = offset + (origin == ZLIB_FILEFUNC_SEEK_CUR   ? archive.offset_
                                : origin == ZLIB_FILEFUNC_SEEK_END ? archive.size_
                                                                   : 0);
    return 0;
  }

  static zlib_filefunc64_def for_archive(ZipArchive& archive) {
    zlib_filefunc64_def functions{};
    functions.zopen64_file = [](voidpf opaque, const void* /*name*/, int /*mode*/) {
      return opaque;
    };
    functions.zread_file = read;
    functions.ztell64_file = [](voidpf /*opaque*/, voidpf stream) -> ZPOS64_T {
      return of(stream).offset_;
    };
    functions.zseek64_file = seek;
    functions.zclose_file = [](voidpf /*opaque*/, voidpf /*stream*/) { return 0; };
    // So that running out of bytes is a fault, and not a field of zeros.
    functions.zerror_file = [](voidpf /*opaque*/, voidpf /*stream*/) { return 1; };
    functions.opaque = &archive;
    return functions;
  }
};

ZipArchive::ZipArchive(std::string file, std::uint64_t size, ReadAt read_at)
    : file_(std::move(file)), size_(size), read_at_(std::move(read_at)) {
  zlib_filefunc64_def functions = ZipCallbacks::for_archive(*this);
  handle_ = unzOpen2_64("", &functions);
  check(handle_ != nullptr);
}

ZipArchive::~ZipArchive() { unzClose(handle_); }

std::vector<std::string> ZipArchive::some_names() {
  constexpr std::size_t kMost = 8;
  std::vector<std::string> names;
  for (int result = unzGoToFirstFile(handle_);
       result != UNZ_END_OF_LIST_OF_FILE && names.size() < kMost;
       result = unzGoToNextFile(handle_)) {
    std::array<char, 256> buffer{};
    check(result == UNZ_OK &&
          unzGetCurrentFileInfo64(handle_, nullptr, buffer.data(), buffer.size() - 1, nullptr, 0,
                                  nullptr, 0) == UNZ_OK);
    const std::string name = buffer.data();
    if (!name.ends_with('/') && !name.starts_with("__MACOSX/")) names.push_back(name);
  }
  return names;
}

bool ZipArchive::open(const std::string& name) {
  constexpr int kAnyCase = 2;
  constexpr unsigned kEncrypted = 1;
  if (std::exchange(is_reading_, false)) unzCloseCurrentFile(handle_);
  int result = unzLocateFile(handle_, name.c_str(), kAnyCase);
  if (result ==
      UNZ_END_OF_LIST_OF_FILE) {  // some programs for Windows write their own kind of path
    std::string windows_name = name;
    std::ranges::replace(windows_name, '/', '\\');
    result = unzLocateFile(handle_, windows_name.c_str(), kAnyCase);
  }
  if (result == UNZ_END_OF_LIST_OF_FILE || result == UNZ_PARAMERROR) return false;
  unz_file_info64 member{};
  check(result == UNZ_OK &&
        unzGetCurrentFileInfo64(handle_, &member, nullptr, 0, nullptr, 0, nullptr, 0) == UNZ_OK);
  const bool is_readable =
      member.compression_method == 0 || member.compression_method == Z_DEFLATED;
  if ((member.flag & kEncrypted) != 0 || !is_readable) {
    throw Error(
        fmt::format("{}: {} in this archive has a password, or is packed in a way that crop "
                    "cannot open; unpack it",
                    file_, excerpt(name)));
  }
  check(unzOpenCurrentFile(handle_) == UNZ_OK);
  is_reading_ = true;
  return true;
}

std::size_t ZipArchive::read(std::span<char> buffer) {
  constexpr std::size_t kLargestStep = 1 << 26;
  if (!is_reading_) return 0;
  const int size = unzReadCurrentFile(handle_, buffer.data(),
                                      static_cast<unsigned>(std::min(buffer.size(), kLargestStep)));
  check(size >= 0);
  if (size == 0) {
    is_reading_ = false;
    check(unzeof(handle_) == 1 && unzCloseCurrentFile(handle_) == UNZ_OK);
  }
  unpacked_ += static_cast<std::size_t>(size);
  return static_cast<std::size_t>(size);
}

void ZipArchive::check(bool holds) {
  if (holds) return;
  if (failure_) std::rethrow_exception(failure_);
  throw Error(file_ + ": is a spreadsheet or a zip archive that is damaged or cut off");
}

}  // namespace crop::internal
