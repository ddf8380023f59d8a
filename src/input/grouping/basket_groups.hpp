// Under --by: sorts packed baskets by their group, and gives each group as a source of its own.
#pragma once

#include <functional>
#include <mutex>

#include "input/grouping/packed_baskets.hpp"
#include "sort/external_sort.hpp"
#include "sort/record_buffer.hpp"

namespace crop::internal {

class BasketGroups {
 public:
  using Parse = std::function<void(const PackedChunk&, BasketWriter&)>;

  BasketGroups(BlockStore& store, const LongForm& form, std::size_t memory, Parse parse)
      : store_(store), form_(form), parse_(std::move(parse)), sorted_({.memory = memory}) {}

  // Uses up the baskets of a partition, each of which follows the name of its group. Within a group
  // they stay in the order of the partitions. For many threads, each with `memory` of its own.
  void add(std::uint32_t partition, Chain baskets, std::size_t memory);

  // Nothing may be added after the first. `input` is what messages call the source.
  std::optional<SourceGroup> next(const std::string& input);

 private:
  BlockStore& store_;
  const LongForm& form_;
  Parse parse_;
  std::mutex mutex_;
  ExternalSort<RecordBuffer> sorted_;
  bool is_being_read_ = false;
  const Record* next_ = nullptr;
};

}  // namespace crop::internal
