// Takes out of numeric text what is not items.
#pragma once

#include <string_view>

#include "input/file_layout.hpp"
#include "input/note_box.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

// For SPMF's names that come too late.
Advice names_first(const TextChunk& chunk);

// The rest overwrite with spaces, within the text of `chunk`. `part` starts between words.

// The comment lines that start in `part`.
void blank_comments(std::string_view part, TextChunk& chunk, bool names_are_read, NoteBox& notes);
// SPMF's -1 and -2.
void blank_marks(std::string_view part, TextChunk& chunk);
// The times, probabilities and utilities of all lines but comments.
void blank_amounts(SpmfDialect dialect, TextChunk& chunk);

}  // namespace crop::internal
