// Tells what separates the cells of a text: any mark whose use is regular.
#pragma once

#include <optional>
#include <string_view>

#include "input/detection/plain_lines.hpp"

namespace crop::internal::detection {

struct Separator {
  std::string_view mark;        // empty if the rows look more like words between spaces
  std::string_view rival = {};  // in a close call; a space stands for words
  bool spans_lines = false;     // most lines are inside quoted cells
};

// With `must_be_table`, spaces count for little.
Separator find_separator(std::string_view text, Lines lines, bool must_be_table);

std::size_t count_marks(std::string_view line, std::string_view mark);

}  // namespace crop::internal::detection
