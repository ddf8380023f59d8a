// Grouped baskets in a BlockStore, as packed text with a basket a line.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "base/region.hpp"
#include "input/grouping/block_store.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

class PackedChunk {
 public:
  void parse(BasketWriter& writer) const;

 private:
  friend class PackedBaskets;

  char* extend(std::size_t size);

  LazyArray<char> buffer_;
  std::size_t size_ = 0;
};

// One pass over the baskets.
class PackedBaskets {
 public:
  PackedBaskets(BlockStore& store, const std::vector<Chain>& chains)
      : reader_(store, chains, ChainReader::After::kKeep) {}

  Fetched fetch(PackedChunk& chunk, const ChunkRequest& request);

 private:
  ChainReader reader_;
  std::string held_;
};

}  // namespace crop::internal
