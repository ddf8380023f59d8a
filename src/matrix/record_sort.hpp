// Sorts records of a few words by all their words: in memory, and in a file.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/file.hpp"
#include "base/merge_heap.hpp"
#include "base/region.hpp"
#include "base/thread_pool.hpp"

namespace crop::internal {

// Radix sort from the top byte down, in place, as a second buffer would halve what fits.
// The records' first words differ only in their lowest `bits`.
template <class Record>
void sort_records(std::span<Record> records, int bits, ThreadPool* pool) {
  constexpr std::size_t kFewRecords = 128;
  constexpr std::size_t kDigits = 256;
  if (records.size() <= kFewRecords || bits == 0) return std::sort(records.begin(), records.end());
  const int shift = std::max(bits - 8, 0);
  const auto digit_of = [shift](const Record& record) { return (record[0] >> shift) % kDigits; };

  std::array<std::size_t, kDigits + 1> starts{};
  for (const Record& record : records) ++starts[digit_of(record) + 1];
  for (std::size_t digit = 0; digit < kDigits; ++digit) starts[digit + 1] += starts[digit];
  // Each swap settles one record. Sweeping on, in place of following the record that came back,
  // lets the cache misses overlap.
  auto unsettled = starts;
  for (bool moved = true; std::exchange(moved, false);) {
    for (std::size_t digit = 0; digit < kDigits; ++digit) {
      for (std::size_t at = unsettled[digit]; at < starts[digit + 1]; ++at) {
        std::swap(records[at], records[unsettled[digit_of(records[at])]++]);
        moved = true;
      }
    }
  }

  std::atomic<std::size_t> next_digit = 0;
  const auto sort_parts = [&](std::size_t /*thread*/) {
    for (std::size_t digit = next_digit++; digit < kDigits; digit = next_digit++) {
      sort_records(records.subspan(starts[digit], starts[digit + 1] - starts[digit]), shift,
                   nullptr);
    }
  };
  pool != nullptr ? pool->run(sort_parts) : sort_parts(0);
}

template <class Record>
void write_records(const File& file, std::span<Record> records) {
  file.write({reinterpret_cast<const char*>(records.data()), records.size_bytes()});
}

template <class Record>
void read_records(const File& file, std::uint64_t first, std::span<Record> records) {
  file.read_back(records.data(), records.size_bytes(), first * sizeof(Record));
}

// Records `next` to `end` of a file, read a window at a time.
template <class Record>
struct WindowReader {
  const File* file;
  std::span<Record> window;
  std::uint64_t next;
  std::uint64_t end;
  std::span<Record> held{};

  const Record& key() const { return held.front(); }
  bool advance() {
    if (held.size() > 1) {
      held = held.subspan(1);
      return true;
    }
    held = window.first(std::min<std::uint64_t>(window.size(), end - next));
    read_records(*file, std::exchange(next, next + held.size()), held);
    return !held.empty();
  }
};

// Merges the sorted runs of `run_length` in records `begin` to `end` of `from`, and appends them to
// `to`. `buffer` has a record or more for each run and one more.
template <class Record>
void merge_runs(const File& from, std::uint64_t begin, std::uint64_t end, std::uint64_t run_length,
                std::span<Record> buffer, const File& to) {
  const std::size_t window = buffer.size() / ((end - begin + run_length - 1) / run_length + 1);
  std::vector<WindowReader<Record>> runs;
  for (std::uint64_t first = begin; first < end; first += run_length) {
    runs.push_back({&from, buffer.subspan((runs.size() + 1) * window, window), first,
                    std::min(first + run_length, end)});
  }
  MergeHeap merged(std::move(runs));
  std::size_t count = 0;
  while (const auto* run = merged.next()) {
    buffer[count++] = run->key();
    if (count == window) write_records(to, buffer.first(std::exchange(count, 0)));
  }
  write_records(to, buffer.first(count));
}

// Sorts a file of `count` records that is made of sorted runs as long as `buffer`.
template <class Record>
void merge_file(File& file, std::uint64_t count, std::span<Record> buffer) {
  constexpr std::size_t kLeastRead = 4 * kKiB;
  const std::uint64_t fan_in = std::max<std::uint64_t>(buffer.size_bytes() / kLeastRead, 3) - 1;
  for (std::uint64_t run_length = buffer.size(); run_length < count;) {
    const std::uint64_t merged_length = run_length * std::min(fan_in, count / run_length + 1);
    File merged = File::temporary();
    for (std::uint64_t begin = 0; begin < count; begin += merged_length) {
      merge_runs(file, begin, std::min(begin + merged_length, count), run_length, buffer, merged);
    }
    file = std::move(merged);
    run_length = merged_length;
  }
}

}  // namespace crop::internal
