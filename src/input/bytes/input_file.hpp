// The bytes of one path as they are stored: a file, standard input, or a pipe.
#pragma once

#include <sys/stat.h>

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>

#include "base/doorbell.hpp"
#include "base/error.hpp"
#include "base/file.hpp"
#include "input/bytes/byte_stream.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

bool is_standard_input(const std::string& path);
bool name_same_file(const std::string& a_path, const std::string& b_path);

class FolderError : public Error {
 public:
  using Error::Error;
};

// What shows whether a stored file is still as it was.
class FileStamp {
 public:
  explicit FileStamp(const struct stat& status);
  // Throws Error if it is not.
  void check(const std::string& path) const;

 private:
  dev_t device_;
  ino_t inode_;
  off_t size_;
  std::uint64_t written_;  // nanoseconds
};

// Holds a descriptor only from the first read to the end. A stored file that changes between its
// first read and its last is an Error.
class InputFile final : public ByteStream {
 public:
  // Throws Error if the path is missing, unreadable or a folder. `doorbell` may be null.
  InputFile(std::string path, const Doorbell* doorbell);

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override;

  const std::string& name() const { return name_; }
  bool is_stored() const { return stored_; }
  bool bell_has_rung() const { return doorbell_ != nullptr && doorbell_->pending() != 0; }
  // Safe on any thread.
  ReadProgress progress() const;

  // These are for a stored file. After a first read(), it may be read in any order instead, up to
  // finish().
  std::size_t read_at(std::span<char> buffer, std::uint64_t offset);
  void finish();
  // From the first read on.
  const std::optional<FileStamp>& stamp() const { return stamp_; }
  void check_unchanged() const;
  void rewind();

 private:
  void open();
  std::size_t read_stored(std::span<char> buffer);
  std::optional<std::size_t> read_pipe(std::span<char> buffer, Wait wait);

  std::string path_;
  std::string name_;
  const Doorbell* doorbell_;
  bool stored_ = false;
  bool ended_ = false;
  File file_;
  std::optional<FileStamp> stamp_;
  std::uint64_t start_ = 0;  // standard input may be handed over in the middle of a file
  std::atomic<std::uint64_t> size_ = 0;
  std::atomic<std::uint64_t> done_ = 0;
};

}  // namespace crop::internal
