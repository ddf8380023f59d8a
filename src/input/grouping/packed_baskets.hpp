// Grouped baskets in a BlockStore, as packed text with a basket a line. A weight stands at the
// start of its line, and a value before its item.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "base/region.hpp"
#include "input/grouping/block_store.hpp"
#include "input/grouping/fragments.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

// 64 bits, in bytes that separate nothing.
struct PackedNumber {
  static constexpr std::size_t kBytes = 10;

  static void write(std::uint64_t bits, ChainWriter& writer);
  static std::uint64_t take(std::string_view& text);
};

class PackedChunk {
 public:
  void parse(const LongForm& form, BasketWriter& writer) const;

 private:
  friend class PackedBaskets;

  void parse_with_numbers(const LongForm& form, BasketWriter& writer) const;
  char* extend(std::size_t size);

  LazyArray<char> buffer_;
  std::size_t size_ = 0;
};

// One pass over the baskets.
class PackedBaskets {
 public:
  PackedBaskets(BlockStore& store, const std::vector<Chain>& chains, const LongForm& form)
      : reader_(store, chains, ChainReader::After::kKeep), form_(form) {}

  Fetched fetch(PackedChunk& chunk, const ChunkRequest& request);

 private:
  bool cut_piece(PackedChunk& chunk);

  ChainReader reader_;
  LongForm form_;
  std::string held_;
  bool is_within_basket_ = false;  // a piece of it has been given out
};

}  // namespace crop::internal
