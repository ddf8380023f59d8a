// What detection knows beside the sample, and what it tells of its reasons.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/advice.hpp"
#include "input/file_layout.hpp"
#include "input/input_options.hpp"
#include "input/note_box.hpp"

namespace crop::internal {

// For crop peek.
struct Explanation {
  struct Column {
    std::string name;
    std::string_view kind;
    std::string_view role;  // empty while the layout is open
    std::vector<std::string> values;
  };

  std::string container;
  std::string reason;
  std::vector<Column> columns;
  std::vector<Advice> other_readings;
};

// A warning that the file, though it is read, may be better read in another way.
struct Doubt {
  std::string_view topic;
  std::string text;
  std::string purpose;
  Arguments options;
  std::uint64_t line = 0;
  std::string_view filter = {};  // a command that the file must go through first
};

struct DetectionContext {
  const std::string& file;
  const InputOptions& options;
  const FileLayout* previous;  // of the file before, which settles what this one leaves open
  bool at_top;                 // only the top of a file can have a title or a header
  bool may_be_long;            // not once baskets have been given out
  NoteBox& notes;
  Explanation* explanation;  // null unless it is wanted
};

}  // namespace crop::internal
