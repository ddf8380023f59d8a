// Takes out of numeric text what is not items.
#pragma once

#include <string_view>

#include "input/note_box.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

// Both overwrite with spaces, within the text of `chunk`. `part` starts between words.

// The comment lines that start in `part`.
void blank_comments(std::string_view part, TextChunk& chunk, bool names_are_read, NoteBox& notes);
// SPMF's -1 and -2.
void blank_marks(std::string_view part, TextChunk& chunk);

}  // namespace crop::internal
