// Reads the pairs that `crop query` is asked about from standard input.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "input/note_box.hpp"

namespace crop::internal {

// A line has two items: between tabs if it has one (with the escapes of a TSV report), else between
// semicolons or commas if it has one (with CSV quoting), else between spaces. Blank lines, and a
// first line of "item_a" and "item_b", are passed over. `before_waiting` is called when no more
// lines are at hand, so that a program can ask one pair at a time.
void read_query_lines(const std::optional<std::string>& encoding, NoteBox& notes,
                      const std::function<void(std::string_view, std::string_view)>& visit,
                      const std::function<void()>& before_waiting);

}  // namespace crop::internal
