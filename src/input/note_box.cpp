#include "input/note_box.hpp"

#include <algorithm>
#include <utility>

namespace crop::internal {

void NoteBox::inform(std::string_view topic, std::string text) {
  add(topic, {Note::Level::kInfo, std::move(text)});
}

void NoteBox::warn(std::string_view topic, std::string text) {
  add(topic, {Note::Level::kWarning, std::move(text)});
}

void NoteBox::warn(std::string_view topic, std::string_view text, std::string purpose,
                   const Arguments& options) {
  if (!has(topic)) warn(topic, advised(text, adviser_.with(std::move(purpose), options)));
}

void NoteBox::add(std::string_view topic, Note note) {
  const std::lock_guard lock(mutex_);
  if (std::find(topics_.begin(), topics_.end(), topic) != topics_.end()) return;
  topics_.push_back(topic);
  notes_.push_back(std::move(note));
}

bool NoteBox::has(std::string_view topic) {
  const std::lock_guard lock(mutex_);
  return std::find(topics_.begin(), topics_.end(), topic) != topics_.end();
}

std::vector<Note> NoteBox::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(notes_, {});
}

}  // namespace crop::internal
