// The paths of the input, one after another. There may be so many that, of a file that can be
// opened again, only its stamp is kept.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "input/containers/source_file.hpp"

namespace crop::internal {

// For one thread at a time, but for progress().
class SourceFiles {
 public:
  // Reads nothing. Throws Error for a path that cannot be read. `options` and `notes` must outlive
  // it, and it must outlive every share of a file.
  SourceFiles(const InputOptions& options, const SourceResources& resources, NoteBox& notes);

  std::size_t size() const { return options_.paths.size(); }
  const std::string& name(std::size_t index) const;
  SourceFile& front() const { return *kept_.at(0); }

  std::size_t index() const { return index_; }
  // Null after the last. Whoever has one of its chunks needs a share of it.
  const std::shared_ptr<SourceFile>& current() const { return current_; }
  void advance() { move_to(index_ + 1); }

  bool is_stored() const { return is_stored_; }
  bool can_rewind() const { return can_rewind_; }
  void check_unchanged() const;
  void rewind();
  ReadProgress progress() const;
  // "gzip", "UTF-16LE": how any of them was saved.
  std::vector<std::string> wrappings() const;

 private:
  std::shared_ptr<SourceFile> open(std::size_t index);
  void move_to(std::size_t index);

  const InputOptions& options_;
  SourceResources resources_;
  NoteBox& notes_;
  bool is_stored_ = true;
  bool can_rewind_ = true;
  std::optional<std::uint64_t> total_bytes_ = 0;
  std::vector<std::optional<FileStamp>> stamps_;  // of those that were read, and are not kept

  mutable std::mutex mutex_;
  std::vector<std::string> past_wrappings_;
  std::uint64_t past_bytes_ = 0;
  std::size_t index_ = 0;
  std::map<std::size_t, std::shared_ptr<SourceFile>> kept_;  // the first, pipes and tables
  std::shared_ptr<SourceFile> current_;
};

}  // namespace crop::internal
