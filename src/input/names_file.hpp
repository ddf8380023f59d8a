// The file of --names, which may be a table in any container.
#pragma once

#include <optional>

#include "input/containers/source_file.hpp"
#include "input/file_layout.hpp"
#include "input/rows/item_names.hpp"

namespace crop::internal {

class NamesFile {
 public:
  // Reads nothing. `notes` must outlive it.
  NamesFile(const InputOptions& options, const SourceResources& resources, NoteBox& notes);

  // False if the doorbell rang first; the next call goes on.
  bool load();
  const ItemNames& names() const { return names_; }

 private:
  void read_rows(TextChunk& chunk);
  void read_lines(TextChunk& chunk);

  InputOptions
      options_;  // of a long table, whose baskets are the ids and whose items are the names
  bool has_columns_;
  NoteBox& notes_;
  SourceFile file_;
  std::optional<FileLayout> layout_;
  ItemNames names_;
  bool is_loaded_ = false;
};

// For a file of one name a line, as --exclude-file and --only-file take.
void for_each_name(const std::string& path, const std::optional<std::string>& encoding,
                   const std::function<void(std::string_view)>& visit);

}  // namespace crop::internal
