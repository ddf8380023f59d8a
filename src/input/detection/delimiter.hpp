// Tells what separates the cells of a sample.
#pragma once

#include <optional>
#include <string_view>

#include "input/detection/detect.hpp"

namespace crop::internal {

// If `text` starts with a spreadsheet's "sep=;" line, removes that and returns its delimiter.
std::optional<char> take_declared_delimiter(std::string_view& text);

// Comma, semicolon, tab or bar; nothing if the rows of `text` look more like words between spaces.
// A close call gets a warning. With `must_be_table`, spaces count for little.
std::optional<char> guess_delimiter(std::string_view text, bool must_be_table,
                                    const Evidence& evidence);

}  // namespace crop::internal
