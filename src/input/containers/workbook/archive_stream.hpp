// The content of a zip archive: the lines of a sheet if it is a workbook, or else its one file.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "input/bytes/byte_stream.hpp"
#include "input/bytes/input_file.hpp"
#include "input/note_box.hpp"

namespace crop::internal {

struct ArchiveChoice {
  std::optional<std::string> part;  // --sheet
  std::size_t memory;
  NoteBox* notes;
  std::optional<std::string>* sheet_name;  // set before the first byte of a sheet is given out
};

// An archive has its directory at its end. So unless `bytes` are those of `file` as it is stored,
// they are first copied to a temporary file.
std::unique_ptr<ByteStream> open_archive(ByteStream& bytes, InputFile& file, bool is_as_stored,
                                         ArchiveChoice choice);

}  // namespace crop::internal
