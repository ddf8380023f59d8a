// The tables that have a basket in each row. `layout` must outlive the parser.
#pragma once

#include <memory>

#include "input/file_layout.hpp"
#include "input/layouts/chunk_parser.hpp"
#include "input/note_box.hpp"

namespace crop::internal {

// Each cell is an item.
std::unique_ptr<ChunkParser> make_baskets_parser(const FileLayout& layout, NoteBox& notes);
// Each column is an item, and its cells say yes or no.
std::unique_ptr<ChunkParser> make_onehot_parser(const FileLayout& layout);

}  // namespace crop::internal
