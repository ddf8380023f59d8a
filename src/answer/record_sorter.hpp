// Sorts records of any size by the bytes of their keys, in bounded memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "answer/record.hpp"
#include "answer/run_file.hpp"
#include "base/region.hpp"

namespace crop::internal {

class RecordSorter {
 public:
  using DropHandler = std::function<void(const Record&)>;

  // Keeps at least the first `keep` records, and tells `on_drop` of each one that it lets go.
  // Beyond `memory` it takes a small write buffer, and room for two records if they need more.
  explicit RecordSorter(
      std::size_t memory, std::uint64_t keep = UINT64_MAX,
      DropHandler on_drop = [](const Record&) {});

  // Copies the record. No two keys may be equal.
  void add(const Record& record);

  // Starts reading in order. It may be called again, and adding may go on afterwards.
  void rewind();
  // The record lasts until the next call of any kind.
  std::optional<Record> next() {
    if (merger_) {
      const RunReader* run = merger_->next();
      return run != nullptr ? std::optional(run->record()) : std::nullopt;
    }
    if (position_ == index_.size()) return std::nullopt;
    constexpr std::size_t kAhead = 8;
    __builtin_prefetch(&bytes_[index_[std::min(position_ + kAhead, index_.size() - 1)].offset]);
    return record_of(index_[position_++]);
  }

 private:
  // Most comparisons end within the first 16 bytes of a key, and never touch the record.
  struct Entry {
    std::uint64_t high;
    std::uint64_t low;
    std::size_t offset;
  };

  Record record_of(const Entry& entry) const { return Record::stored_at(&bytes_[entry.offset]); }
  bool before(const Entry& a, const Entry& b) const;
  bool fits(std::size_t size) const;
  void make_room(std::size_t size);
  void build_index();
  void prune();
  void sort();
  void spill();
  std::size_t fan_in() const;
  void merge_last(std::size_t count);
  RunMerger merger_of_last(std::size_t count) const;

  std::size_t memory_;
  std::uint64_t keep_;
  DropHandler on_drop_;
  std::optional<std::string> cutoff_;  // `keep_` records have this key or an earlier one

  // The records and then their index, so that few pages are touched.
  LazyArray<char> bytes_;
  std::size_t used_ = 0;
  std::size_t count_ = 0;
  std::size_t largest_ = 0;
  std::span<Entry> index_;
  bool sorted_ = true;

  std::optional<RunFile> file_;
  std::vector<SortedRun> runs_;

  std::size_t position_ = 0;
  std::optional<RunMerger> merger_;
};

}  // namespace crop::internal
