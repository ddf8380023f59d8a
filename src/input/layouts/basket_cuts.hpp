// Where one long basket may be cut into pieces, each of which its parser can read alone.
#pragma once

#include <cstddef>
#include <string_view>

#include "input/file_layout.hpp"

namespace crop::internal {

// `text` is the start of a basket, or of what is left of one, and does not hold its end. It is not
// yet decoded, and has TextChunk's margins. Returns the size of a piece, or 0 if there is none.
std::size_t size_of_piece(std::string_view text, const FileLayout& layout);

}  // namespace crop::internal
