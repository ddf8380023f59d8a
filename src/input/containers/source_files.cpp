#include "input/containers/source_files.hpp"

#include <algorithm>
#include <utility>

namespace crop::internal {
namespace {

void add_wrappings(const std::vector<std::string>& more, std::vector<std::string>& names) {
  for (const std::string& name : more) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
}

}  // namespace

SourceFiles::SourceFiles(const InputOptions& options, const SourceResources& resources,
                         NoteBox& notes)
    : options_(options), resources_(resources), notes_(notes), stamps_(size()) {
  for (std::size_t index = 0; index < size(); ++index) {
    std::shared_ptr<SourceFile> file = open(index);
    is_stored_ &= file->is_stored();
    can_rewind_ &= file->can_rewind();
    const std::optional<std::uint64_t> bytes = file->progress().total_bytes;
    total_bytes_ = bytes && total_bytes_ ? std::optional(*total_bytes_ + *bytes) : std::nullopt;
    const bool opens_again =
        file->table() == nullptr && file->is_stored() && !is_standard_input(options.paths[index]);
    if (index == 0 || !opens_again) kept_.emplace(index, std::move(file));
  }
  current_ = kept_.at(0);
}

std::shared_ptr<SourceFile> SourceFiles::open(std::size_t index) {
  const std::string& path = options_.paths[index];
  // Any of its chunks may show an encoding, so that is known only once all have been parsed.
  const auto close = [this](const SourceFile* file) {
    const std::unique_ptr<const SourceFile> owned(file);
    const std::lock_guard lock(mutex_);
    add_wrappings(file->wrappings(), past_wrappings_);
  };
  try {
    return {new SourceFile(path, options_, resources_, notes_), close};
  } catch (const FolderError& error) {
    const std::string pattern = shell_word(path) + (path.ends_with('/') ? "*" : "/*");
    throw AdvisedError(error.what(), {notes_.adviser().in_place_of("for all", path, pattern)});
  }
}

void SourceFiles::move_to(std::size_t index) {
  if (current_ && !kept_.contains(index_)) {
    std::optional<FileStamp>& stamp = stamps_[index_];
    if (stamp) stamp->check(name(index_));
    stamp = stamp ? stamp : current_->text().file().stamp();
  }
  std::shared_ptr<SourceFile> next;
  if (const auto kept = kept_.find(index); kept != kept_.end()) {
    next = kept->second;
  } else if (index < size()) {
    if (stamps_[index]) stamps_[index]->check(name(index));
    next = open(index);
  }
  const std::lock_guard lock(mutex_);
  past_bytes_ = index == 0 ? 0 : past_bytes_ + current_->progress().bytes;
  index_ = index;
  current_.swap(next);  // the last one closes after the lock is released
}

const std::string& SourceFiles::name(std::size_t index) const {
  const auto kept = kept_.find(index);
  return kept != kept_.end() ? kept->second->name() : options_.paths[index];
}

void SourceFiles::check_unchanged() const {
  for (const auto& [index, file] : kept_) file->check_unchanged();
  for (std::size_t index = 0; index < size(); ++index) {
    if (stamps_[index]) stamps_[index]->check(name(index));
  }
  if (current_) current_->check_unchanged();
}

void SourceFiles::rewind() {
  check_unchanged();
  for (const auto& [index, file] : kept_) file->rewind();
  move_to(0);
}

ReadProgress SourceFiles::progress() const {
  const std::lock_guard lock(mutex_);
  const std::uint64_t bytes = past_bytes_ + (current_ ? current_->progress().bytes : 0);
  // A file may have grown before its turn.
  return {bytes, total_bytes_ ? std::optional(std::max(*total_bytes_, bytes)) : std::nullopt};
}

std::vector<std::string> SourceFiles::wrappings() const {
  std::vector<std::string> names;
  for (const auto& [index, file] : kept_) add_wrappings(file->wrappings(), names);
  const std::lock_guard lock(mutex_);
  add_wrappings(past_wrappings_, names);
  if (current_) add_wrappings(current_->wrappings(), names);
  return names;
}

}  // namespace crop::internal
