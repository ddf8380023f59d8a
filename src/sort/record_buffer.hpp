// Records of any size, which sort by the bytes of their keys.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "sort/words.hpp"

namespace crop::internal {

struct Record {
  std::string_view key;
  std::string_view value;
};

// Holds them for an ExternalSort. An empty one takes a record of any size.
class RecordBuffer {
 public:
  using Record = internal::Record;
  // All that comparing needs.
  struct Copy {
    explicit Copy(const Record& record) : key(record.key) {}
    explicit operator Record() const { return {key, {}}; }
    std::string key;
  };

  static bool before(const Record& a, const Record& b) { return a.key < b.key; }
  static std::size_t stored_size(const Record& record);
  static void store(const Record& record, char* bytes);
  // False unless `bytes` starts with a whole record.
  static bool load(std::span<const char> bytes, Record& record);

  explicit RecordBuffer(std::size_t memory) : memory_(memory) {}

  std::size_t size() const { return size_; }
  // After sort().
  Record operator[](std::size_t index) const;

  bool add(const Record& record);
  void sort(ThreadPool* pool);
  // After sort(), which must then come again.
  void truncate(std::size_t size);
  void release() { bytes_ = {}; }

 private:
  // The first 16 bytes of the key, in which most comparisons end, and the record's offset.
  using Entry = Words<3>;

  Record record_at(std::size_t offset) const;

  std::size_t memory_;
  LazyArray<char> bytes_;  // the records and then their index, so that few pages are touched
  std::size_t used_ = 0;
  std::size_t size_ = 0;
  std::span<Entry> index_;  // empty while it is out of date
};

}  // namespace crop::internal
