// Tells what separates the cells of a sample.
#pragma once

#include <optional>
#include <string_view>

#include "input/detection/detect.hpp"
#include "input/detection/detect_words.hpp"

namespace crop::internal {

// If `text` starts with a spreadsheet's "sep=;" line, removes that and returns its delimiter.
std::optional<char> take_declared_delimiter(std::string_view& text);

// Comma, semicolon, tab or bar; nothing if the rows of `text` look more like words between spaces.
// A close call gets a warning. With `must_be_table`, spaces count for little.
std::optional<char> guess_delimiter(std::string_view text, bool must_be_table,
                                    const Evidence& evidence);

// As in MovieLens: "1::1193::5".
bool have_double_colons(const SampleLines& lines);
// For lines that no usual delimiter splits. A close call gets a warning.
bool have_colons(const SampleLines& lines, const Evidence& evidence);
// Each line is one list, as in "[a, b]" or "{a,b}", perhaps under a header.
bool are_bracketed_lists(const SampleLines& lines);
// Most lines are one cell in double quotes.
bool are_quoted_cells(const SampleLines& lines);
// Whether cells are in single quotes, as Weka writes them, or hold lists in brackets without
// quotes.
bool needs_other_quotes(const SampleLines& lines, char delimiter);

}  // namespace crop::internal
