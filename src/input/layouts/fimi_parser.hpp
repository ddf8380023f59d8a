// A basket a line, with spaces or tabs between its items.
#pragma once

#include <cstddef>
#include <memory>

#include "input/file_layout.hpp"
#include "input/layouts/chunk_parser.hpp"
#include "input/note_box.hpp"

namespace crop::internal {

// `layout` must outlive the parser. `memory` is for SPMF's item names.
std::unique_ptr<ChunkParser> make_fimi_parser(const FileLayout& layout, const std::string& file,
                                              std::size_t memory, NoteBox& notes);

}  // namespace crop::internal
