// Collects the guesses and doubts of all threads.
#pragma once

#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "items/basket_source.hpp"

namespace crop::internal {

// A note is kept once for each `topic`, a string literal, so 300 like files make one note.
class NoteBox {
 public:
  void inform(std::string_view topic, std::string text);
  void warn(std::string_view topic, std::string text);
  // Spares the cost of wording a note that would be dropped.
  bool has(std::string_view topic);
  std::vector<Note> take();

 private:
  void add(std::string_view topic, Note note);

  std::mutex mutex_;
  std::vector<std::string_view> topics_;
  std::vector<Note> notes_;
};

}  // namespace crop::internal
