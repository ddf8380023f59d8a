// Finds the names of --exclude and --item that match no item.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/note_box.hpp"

namespace crop::internal {

// For many threads at once. It costs nothing once every name has been met.
class NameWatch {
 public:
  // `names` must outlive it.
  void watch_for(const std::vector<std::string>& names);

  void see(std::span<const std::string_view> items) {
    if (unmet_ > 0) look_at(items);
  }
  void see(std::span<const std::uint32_t> numbers) {
    if (unmet_ > 0) look_at(numbers);
  }
  // When all of the input has been seen.
  void report(NoteBox& notes, const std::string& input);

 private:
  void look_at(std::span<const std::string_view> items);
  void look_at(std::span<const std::uint32_t> numbers);
  void meet(std::string_view item);

  std::map<std::string_view, std::atomic<bool>> met_;
  std::vector<std::atomic<std::uint32_t>> unmet_by_slot_;  // spares nearly all items the search
  std::atomic<std::size_t> unmet_ = 0;
};

}  // namespace crop::internal
