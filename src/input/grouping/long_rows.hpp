// Parses the rows of a long table into fragments.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/region.hpp"
#include "input/containers/csv.hpp"
#include "input/file_layout.hpp"
#include "input/grouping/fragments.hpp"

namespace crop::internal {

struct IncompleteRows {
  std::uint64_t count = 0;
  std::string first;  // "FILE:LINE"
};

// One for each thread.
class LongRowParser {
 public:
  explicit LongRowParser(Dealer& dealer) : dealer_(dealer) {}

  // Returns the rows that lack a basket or an item.
  IncompleteRows parse(TextChunk& chunk, const FileLayout& layout);

 private:
  std::string_view key_of(CsvRow row, const FileLayout& layout);
  void add(std::string_view key, std::string_view item);
  void end_fragment();

  Dealer& dealer_;
  LazyArray<char> joined_key_;
  LazyArray<char> fragment_;
  std::size_t key_size_ = 0;  // 0 between fragments
  std::uint32_t hash_ = 0;
  char* next_ = nullptr;
};

}  // namespace crop::internal
