// Tells a file's layout from a sample. docs/input.md lists the rules.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "input/file_layout.hpp"
#include "input/input_options.hpp"
#include "input/note_box.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

struct Evidence {
  TextChunk& sample;  // decoded
  const InputOptions& options;
  const FileLayout* previous;  // of the file before, which settles what this one leaves open
  bool may_be_long;            // not once baskets have been given out
  NoteBox& notes;

  // Only the top of a file can have a title or a header.
  bool at_top() const { return sample.first_line() == 1; }
  // The lines of the sample before the one that holds `position`.
  std::uint64_t lines_before(const char* position) const {
    return sample.line_of(position) - sample.first_line();
  }
};

// Tells the user that a line of the sample was taken for a "title" or a "header".
void note_skipped(std::string_view line, const char* position, std::string_view role,
                  const Evidence& evidence);

// Throws Error where the sample is ambiguous, naming the option that settles it.
FileLayout detect_layout(const Evidence& evidence);

}  // namespace crop::internal
