// Sorted runs of records in one temporary file, and their merge.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "answer/record.hpp"
#include "base/file.hpp"
#include "base/merge_heap.hpp"

namespace crop::internal {

// A range of a RunFile's bytes.
struct SortedRun {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  unsigned merges = 0;  // that its records have been through
};

class RunFile {
 public:
  void append(const Record& record);
  // The records appended since the last call.
  SortedRun end_run();
  // Gives the run's disk space back, where the file system can.
  void discard(const SortedRun& run) const;

  const File& file() const { return file_; }

 private:
  void flush();

  File file_ = File::temporary();
  std::string pending_;
  std::uint64_t run_begin_ = 0;
  std::uint64_t size_ = 0;
};

class RunReader {
 public:
  // `buffer` must hold any record of the run.
  RunReader(const File& file, const SortedRun& run, std::span<char> buffer)
      : file_(&file), unread_(run), buffer_(buffer), held_(buffer.first(0)) {}

  bool advance();
  // It lasts until the next advance().
  const Record& record() const { return record_; }
  std::string_view key() const { return record_.key; }

 private:
  const File* file_;
  SortedRun unread_;
  std::span<char> buffer_;
  std::span<char> held_;
  Record record_;
};

using RunMerger = MergeHeap<RunReader>;

// Each run gets an equal share of `memory`.
RunMerger merger_of(const RunFile& file, std::span<const SortedRun> runs, std::span<char> memory);

}  // namespace crop::internal
