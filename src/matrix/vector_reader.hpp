// Turns ordered entries into the columns, or rows, of a matrix: repeats summed, zeros dropped.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "base/exact_sum.hpp"
#include "base/file.hpp"
#include "base/region.hpp"
#include "matrix/entry.hpp"

namespace crop::internal {

struct Term {
  std::uint64_t position;
  double weight;
};

// Holds one vector at a time. What of it exceeds the memory goes to a temporary file.
class VectorReader {
 public:
  static constexpr std::uint64_t kNoVector = UINT64_MAX;

  // The most entries of one vector that may come in any order, with this memory.
  static std::size_t sortable(std::size_t memory);

  VectorReader(EntrySource& source, Vectors vectors, Field field, std::string file_name,
               std::size_t memory);

  // The vector that read() would hold, or kNoVector at the end.
  std::uint64_t upcoming() {
    if (entries_.empty()) entries_ = source_.next();
    return entries_.empty() ? kNoVector : entries_.front().vector;
  }
  // Both pass the upcoming vector. Reading throws Error for a sum beyond the range of a double.
  void read();
  void skip();
  void rewind();

  // The vector that was read, by rising position.
  std::uint64_t size() const { return spilled_ + held_; }
  void copy(std::uint64_t first, std::span<Term> terms) const;

 private:
  std::span<const Entry> take_entries(std::size_t most);
  void add(std::span<const Entry> entries);
  void add_repeat(Value value);
  void end_term();
  void spill();
  [[noreturn]] void throw_overflow(std::uint64_t position) const;

  EntrySource& source_;
  Vectors vectors_;
  std::string file_name_;
  std::span<const Entry> entries_;  // given by the source, and not yet taken
  std::uint64_t vector_ = 0;
  LazyArray<Entry> gathered_;

  std::uint64_t position_ = 0;  // of the term that is being summed; 0 if there is none
  Value first_value_ = 0;
  bool is_repeated_ = false;
  bool is_real_;
  ExactSum real_sum_;
  __int128_t integer_sum_ = 0;

  File file_;
  std::uint64_t spilled_ = 0;
  LazyArray<Term> terms_;  // those after the spilled
  std::size_t held_ = 0;
};

}  // namespace crop::internal
