// Records of a few machine words, which sort by all their words, the first above the rest.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "base/region.hpp"
#include "base/thread_pool.hpp"

namespace crop::internal {

inline constexpr std::size_t kMostWords = 4;
// For the few records that need more.
inline constexpr std::size_t kWideWords = 9;

template <std::size_t kWords>
using Words = std::array<std::uint64_t, kWords>;

// The order of std::array, without its loop.
struct WordsBefore {
  template <std::size_t kWords>
  bool operator()(const Words<kWords>& a, const Words<kWords>& b) const {
    for (std::size_t word = 0; word + 1 < kWords; ++word) {
      if (a[word] != b[word]) return a[word] < b[word];
    }
    return a.back() < b.back();
  }
};

// A radix sort in place, for up to kMostWords, and kWideWords. `pool` may be null.
template <std::size_t kWords>
void sort_words(std::span<Words<kWords>> records, ThreadPool* pool = nullptr);

// Holds them for an ExternalSort.
template <std::size_t kWords>
class WordBuffer {
 public:
  using Record = Words<kWords>;
  using Copy = Record;

  static bool before(const Record& a, const Record& b) { return WordsBefore()(a, b); }
  static std::size_t stored_size(const Record& /*record*/) { return sizeof(Record); }
  static void store(const Record& record, char* bytes) {
    std::memcpy(bytes, &record, sizeof record);
  }
  static bool load(std::span<const char> bytes, Record& record) {
    if (bytes.size() < sizeof record) return false;
    std::memcpy(&record, bytes.data(), sizeof record);
    return true;
  }

  explicit WordBuffer(std::size_t memory)
      : capacity_(std::max<std::size_t>(memory / sizeof(Record), 1)) {}

  std::size_t size() const { return size_; }
  const Record& operator[](std::size_t index) const { return records_[index]; }

  bool add(const Record& record) {
    if (size_ == records_.size()) [[unlikely]] {
      if (size_ > 0) return false;
      records_ = LazyArray<Record>(capacity_);
    }
    records_[size_++] = record;
    return true;
  }
  void sort(ThreadPool* pool) { sort_words(records_.first(size_), pool); }
  void truncate(std::size_t size) { size_ = size; }
  void release() { records_ = {}; }

 private:
  std::size_t capacity_;
  LazyArray<Record> records_;
  std::size_t size_ = 0;
};

}  // namespace crop::internal
