// Writes a file so that it is either wholly replaced or left as it was.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "base/file.hpp"

namespace crop::internal {

// The new content has no name until commit(), so even kill -9 leaves nothing behind. Where a
// process dies while it does have one, the next writer of the same path removes it.
//
// A symbolic link is followed, and the old file's permissions and ACL are kept. A device, a FIFO or
// /dev/stdout is written straight through.
class AtomicFile {
 public:
  // Throws Error at once if the path cannot be written.
  explicit AtomicFile(std::string path);
  AtomicFile(AtomicFile&& other) noexcept;
  AtomicFile& operator=(AtomicFile&& other) noexcept;
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  // Without a commit, the old file stays.
  ~AtomicFile();

  // If not, what is written cannot be taken back.
  bool is_replacement() const { return !target_.empty(); }

  void write(std::string_view bytes);
  // Ends the writing. With `sync`, the new file will outlast a power cut.
  void commit(bool sync);

 private:
  void open_target();
  void open_replacement();
  void put_in_place(bool sync);
  bool can_be_rescued() const;
  [[noreturn]] void rescue(const std::string& failure);
  void stage(const std::function<bool(const std::string&)>& create);

  std::string path_;    // as it was given, for messages
  std::string target_;  // the file to replace; empty when writing straight through
  std::string staged_;  // the new file's name, while it has one of its own
  File file_;
  std::uint64_t size_ = 0;
  std::string failure_;  // if there is one, `file_` is a temporary file that awaits its rescue
};

// For a result that may not be had again. Throws Error now if `path` cannot be written. Should that
// change, an AtomicFile of it keeps its content under another name, which commit()'s Error gives.
void promise_file(const std::string& path);

// Whether AtomicFiles of both paths would end up under one name, which need not exist yet.
bool lead_to_same_name(const std::string& a_path, const std::string& b_path);

}  // namespace crop::internal
