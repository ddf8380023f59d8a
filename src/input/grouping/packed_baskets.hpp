// Grouped baskets in a BlockStore. A basket is one or more records, and a record is a word with
// its size, the basket's weight if there are any, and its items. An item is its time, its place
// and its value, as far as the form has those, and its code.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "base/plain_bytes.hpp"
#include "base/region.hpp"
#include "input/grouping/block_store.hpp"
#include "input/grouping/fragments.hpp"
#include "input/layouts/basket_sink.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

// In the word of a record whose basket goes on in the next.
inline constexpr std::uint32_t kRecordGoesOn = 1U << 31;

// Until baskets are sorted by group, each follows the size and the name of its own.
inline void write_group(std::string_view key, ChainWriter& baskets) {
  const std::string_view group = key.substr(key.rfind('\0') + 1);
  baskets.append(bytes_of_value(static_cast<std::uint32_t>(group.size())));
  baskets.append(group);
}

class PackedChunk {
 public:
  // Throws LimitError.
  void write_to(BasketSink& sink, const LongForm& form) const;

 private:
  friend class PackedBaskets;

  LazyArray<char> buffer_;
  std::size_t size_ = 0;
};

// One pass over the baskets.
class PackedBaskets {
 public:
  PackedBaskets(BlockStore& store, const std::vector<Chain>& chains, const LongForm& form,
                ChainReader::After after = ChainReader::After::kKeep)
      : reader_(store, chains, after), form_(form) {}

  Fetched fetch(PackedChunk& chunk, const ChunkRequest& request);

 private:
  void fill(PackedChunk& chunk, std::size_t size);

  ChainReader reader_;
  LongForm form_;
  std::string held_;               // read, but not yet given out
  bool is_within_basket_ = false;  // a piece of it has been given out
};

}  // namespace crop::internal
