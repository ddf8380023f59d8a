// Collects the guesses and doubts of all threads.
#pragma once

#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/advice.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

// A note is kept once for each `topic`, a string literal, so 300 like files make one note.
class NoteBox {
 public:
  NoteBox() = default;
  explicit NoteBox(Adviser adviser) : adviser_(std::move(adviser)) {}

  const Adviser& adviser() const { return adviser_; }

  void inform(std::string_view topic, std::string text);
  void warn(std::string_view topic, std::string text);
  // Ends with the user's command and `options`, which serve `purpose`.
  void warn(std::string_view topic, std::string_view text, std::string purpose,
            const Arguments& options);
  // Spares the cost of wording a note that would be dropped.
  bool has(std::string_view topic);
  std::vector<Note> take();

 private:
  void add(std::string_view topic, Note note);

  Adviser adviser_;
  std::mutex mutex_;
  std::vector<std::string_view> topics_;
  std::vector<Note> notes_;
};

}  // namespace crop::internal
