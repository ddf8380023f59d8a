// What was dropped or doubted while rows were read, counted on many threads and told once.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "input/note_box.hpp"

namespace crop::internal {

enum class Oddity {
  kMissing,        // a cell that means no value
  kDoubtful,       // a cell that may mean so, but is counted
  kIncompleteRow,  // of a long table; its text is the condition that it fails
  kSurplusCells,
  kComparedAsText,
  kNoValue,  // the same, for --value-column
  kOrderedByValue,
  kOrderedAsText,
  kOrderedAsBadDate,
  kKeptRow,  // by --where
  kDroppedRow,
  kNamed,  // by --names
  kUnnamed,
};
inline constexpr std::size_t kOddityCount = static_cast<std::size_t>(Oddity::kUnnamed) + 1;

// The --where that skips the rows that have `cell`, which may be empty, in `column`.
std::string condition_against(std::size_t column, std::string_view cell = {});

// Those of one chunk.
class ChunkFindings {
 public:
  void add(Oddity oddity, std::size_t place, std::string_view text = {}) {
    Entry& entry = entries_[static_cast<std::size_t>(oddity)];
    if (entry.count++ == 0) entry = {1, place, std::string(text)};
  }

 private:
  friend class Findings;
  struct Entry {
    std::uint64_t count = 0;
    std::size_t place = 0;  // of the first
    std::string text;
  };

  std::array<Entry, kOddityCount> entries_;
};

class Findings {
 public:
  // The file's index, then the chunk's first line: the first of each kind is the earliest in the
  // input, whichever thread came first.
  using Order = std::pair<std::size_t, std::uint64_t>;
  // From a place in the chunk to "FILE:LINE".
  using Locate = std::function<std::string(std::size_t)>;

  void merge(const ChunkFindings& found, Order order, const std::string& file,
             const Locate& locate);
  // Tells of each kind that has been met, unless `notes` has heard of it.
  void report(NoteBox& notes);

 private:
  struct Total {
    std::uint64_t count = 0;
    Order order;
    std::string file;
    std::string location;
    std::string text;
  };

  const Total& total(Oddity oddity) const { return totals_[static_cast<std::size_t>(oddity)]; }
  static void warn_with_peek(NoteBox& notes, std::string_view topic, const Total& found,
                             std::string_view text);
  void report_cells(NoteBox& notes) const;
  void report_rows(NoteBox& notes) const;
  void report_details(NoteBox& notes) const;
  void report_names(NoteBox& notes) const;

  std::mutex mutex_;
  std::array<Total, kOddityCount> totals_;
};

}  // namespace crop::internal
