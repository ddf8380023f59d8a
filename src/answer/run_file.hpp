// Sorted runs of records in one temporary file, and their merge.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "answer/record.hpp"
#include "base/file.hpp"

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

class RunMerger {
 public:
  // An equal share of `memory` must hold any record of any run.
  RunMerger(const RunFile& file, std::span<const SortedRun> runs, std::span<char> memory);

  // The record lasts until the next call.
  std::optional<Record> next();

 private:
  struct Reader {
    SortedRun unread;
    std::span<char> buffer;
    std::span<char> held;
    Record record;
  };

  bool advance(Reader& reader) const;

  const File* file_;
  std::vector<Reader> readers_;
  std::vector<Reader*> heap_;  // followed by the reader of the last record, once there is one
  bool started_ = false;
};

}  // namespace crop::internal
