// Parses the rows of a long table into fragments.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "base/region.hpp"
#include "input/containers/csv.hpp"
#include "input/grouping/fragments.hpp"
#include "input/layouts/parse_context.hpp"

namespace crop::internal {

// One for each thread.
class LongRowParser {
 public:
  explicit LongRowParser(Dealer& dealer) : dealer_(dealer) {}

  void parse(TextChunk& chunk, const ParseContext& context);

 private:
  void parse_csv(TextChunk& chunk, const ParseContext& context, char delimiter);
  void add_row(const RowReader& row);
  template <class Take>
  std::string_view key_of(const std::vector<std::size_t>& columns, Take take);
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
