// The files in a zip archive, one at a time. The minizip of Debian 12 misreads zip64, and libzip
// would load OpenSSL at every start.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "input/containers/workbook/zip_directory.hpp"

namespace crop::internal {

// All methods throw Error for a damaged archive.
class ZipArchive {
 public:
  // `file` is for messages.
  ZipArchive(std::string file, std::uint64_t size, ZipDirectory::ReadAt read_at);
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;
  ~ZipArchive();

  const std::string& file() const { return directory_.file(); }
  std::uint64_t size() const { return directory_.size(); }

  // The first few names, without folders and what macOS adds.
  std::vector<std::string> some_names() const;
  // False if there is no such member. Case does not matter.
  bool open(const std::string& name);
  // Of the open member. Returns 0 at its end, when its checksum has been found right.
  std::size_t read(std::span<char> buffer);
  // From all members so far.
  std::uint64_t unpacked() const { return unpacked_; }
  // So that a member which is read twice counts once.
  void set_unpacked(std::uint64_t bytes) { unpacked_ = bytes; }

 private:
  class Unpacker;

  ZipDirectory directory_;
  std::unique_ptr<Unpacker> unpacker_;
  std::uint64_t unpacked_ = 0;
};

}  // namespace crop::internal
