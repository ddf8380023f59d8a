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
#include <vector>

#include "input/note_box.hpp"

namespace crop::internal {

// A row that cannot be read. It holds the cause alone; its catcher has the line.
class RowError : public Error {
 public:
  struct Remedy {
    std::string purpose;
    Arguments options;
  };

  explicit RowError(const std::string& cause, std::string to = {}, Arguments with = {})
      : Error(cause) {
    if (!with.empty()) remedies.push_back({std::move(to), std::move(with)});
  }

  std::vector<Advice> advice(const Adviser& adviser) const {
    std::vector<Advice> all;
    for (const auto& [purpose, options] : remedies) all.push_back(adviser.with(purpose, options));
    return all;
  }

  std::vector<Remedy> remedies;
  bool is_question = false;  // the row is sound, so --skip-bad does not pass over it
};

enum class Oddity {
  kMissing,        // a cell that means no value
  kDoubtful,       // a cell that may mean so, but is counted
  kIncompleteRow,  // of a long table; its text is the condition that it fails
  kNoValue,        // the same, for --value-column
  kBadRow,         // its text is the cause
  kSurplusCells,
  kSwallowedRows,  // by a quoted cell
  kComparedAsText,
  kLaterThatDay,  // than the bare date of a condition
  kOrderedByValue,
  kOrderedAsTime,
  kOrderedAsText,
  kOrderedAsBadTime,
  kTimeWithZone,  // of --time-column
  kTimeWithoutZone,
  kKeptRow,  // by --where
  kDroppedRow,
  kNamed,  // by --names
  kUnnamed,
  kEmptyRow,     // that is no basket, where a measure is shown
  kLargeBasket,  // beyond --max-basket
};
inline constexpr std::size_t kOddityCount = static_cast<std::size_t>(Oddity::kLargeBasket) + 1;

// The --where that skips the rows that have `cell`, which may be empty, in `column`.
std::string condition_against(std::size_t column, std::string_view cell = {});

// Those of one chunk.
class ChunkFindings {
 public:
  void add(Oddity oddity, std::size_t place, std::string_view text = {}) {
    Entry& entry = entries_[static_cast<std::size_t>(oddity)];
    if (entry.count++ == 0 || place < entry.place) entry = {entry.count, place, std::string(text)};
  }
  void clear() {
    for (Entry& entry : entries_) entry.count = 0;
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
  // A further pass meets the same rows again.
  void begin_pass();
  // In the pass that got furthest.
  std::uint64_t bad_rows() const;
  bool has_met(Oddity oddity) const;

 private:
  struct Total {
    std::uint64_t count = 0;
    Order order;
    std::string file;
    std::string location;
    std::string text;
  };

  bool has(Oddity oddity) const { return totals_[static_cast<std::size_t>(oddity)].count > 0; }
  void tell(Oddity oddity, const Total& found, NoteBox& notes) const;

  mutable std::mutex mutex_;
  std::array<Total, kOddityCount> totals_;
  std::uint64_t bad_rows_ = 0;
};

}  // namespace crop::internal
