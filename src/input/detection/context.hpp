// What detection knows beside the sample, and what it tells of its reasons.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/advice.hpp"
#include "input/file_layout.hpp"
#include "input/input_options.hpp"
#include "input/layouts/bind_columns.hpp"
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

struct DetectionContext {
  const std::string& file;
  const InputOptions& options;
  const FileLayout* previous;  // of the file before, which settles what this one leaves open
  bool at_top;                 // only the top of a file can have a title or a header
  bool may_be_long;            // not once baskets have been given out
  NoteBox& notes;
  Explanation* explanation;  // null unless it is wanted

  Header header(const SampleRow* row) const {
    return {row, file, !options.command.empty() && explanation == nullptr};
  }
  void explain(std::string_view reason) const {
    if (explanation != nullptr) explanation->reason = reason;
  }
  // Warns that the file, though it is read, may be better read as `advice` says.
  void doubt(std::string_view topic, std::string_view text, const Advice& advice) const {
    notes.warn(topic, advised(text, advice));
    if (explanation != nullptr) explanation->other_readings.push_back(advice);
  }
};

}  // namespace crop::internal
