// Many growing runs of bytes in a fixed amount of memory and, beyond it, in one temporary file.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <string_view>
#include <utility>
#include <vector>

#include "base/file.hpp"
#include "base/region.hpp"

namespace crop::internal {

// A run of bytes, as a list of blocks that each name the next.
struct Chain {
  std::uint32_t first_block = 0;
  std::uint64_t size = 0;
};

// Safe for many threads, each with its own writers and readers.
class BlockStore {
 public:
  // Each writer and reader holds one block beside `memory`.
  BlockStore(std::size_t memory, std::size_t block_bytes)
      : block_bytes_(block_bytes),
        blocks_in_memory_(memory / block_bytes),
        memory_(blocks_in_memory_ * block_bytes) {}

 private:
  friend class ChainWriter;
  friend class ChainReader;

  // The id of the next block follows.
  std::size_t room_in_block() const { return block_bytes_ - sizeof(std::uint32_t); }
  std::uint32_t allocate();
  void release(std::uint32_t id);
  // The block itself if it is in memory, or else `spare`.
  char* place_for(std::uint32_t id, std::vector<char>& spare);
  void save(std::uint32_t id, const char* block) const;
  const char* load(std::uint32_t id, std::vector<char>& spare);
  std::uint64_t offset_of(std::uint32_t id) const;

  std::size_t block_bytes_;
  std::size_t blocks_in_memory_;
  LazyArray<char> memory_;
  File file_;
  std::mutex mutex_;
  std::uint32_t used_ = 0;
  std::vector<std::uint32_t> free_in_memory_;
  std::vector<std::uint32_t> free_in_file_;
};

class ChainWriter {
 public:
  explicit ChainWriter(BlockStore& store) : store_(&store) {}

  void append(std::string_view bytes) {
    chain_.size += bytes.size();
    if (bytes.size() > room_) bytes = append_across_blocks(bytes);
    next_ = std::copy(bytes.begin(), bytes.end(), next_);
    room_ -= bytes.size();
  }
  // The same, but a copy of a fixed size is no call. It reads kCacheLine bytes, or all if more.
  void append_short(std::string_view bytes) {
    if (bytes.size() > kCacheLine || room_ < 2 * kCacheLine) return append(bytes);
    std::memcpy(next_, bytes.data(), kCacheLine);
    // Among hundreds of writers, the processor cannot tell what each needs next.
    __builtin_prefetch(next_ + 2 * kCacheLine, 1);
    chain_.size += bytes.size();
    next_ += bytes.size();
    room_ -= bytes.size();
  }
  std::uint64_t size() const { return chain_.size; }
  // The writer is spent after this.
  Chain finish();

 private:
  // Returns the part that fits in the last block.
  std::string_view append_across_blocks(std::string_view bytes);

  BlockStore* store_;
  Chain chain_;
  std::uint32_t id_ = 0;
  char* block_ = nullptr;
  std::vector<char> spare_;
  char* next_ = nullptr;
  std::size_t room_ = 0;
};

// Reads chains one after another.
class ChainReader {
 public:
  enum class After { kKeep, kRelease };

  ChainReader(BlockStore& store, std::vector<Chain> chains, After after)
      : store_(&store), chains_(std::move(chains)), after_(after) {}

  // Returns less than `size` only at the end.
  std::size_t read(char* buffer, std::size_t size);

 private:
  bool load_next();

  BlockStore* store_;
  std::vector<Chain> chains_;
  After after_;
  std::size_t next_chain_ = 0;
  Chain rest_;  // of the current chain, after the current block
  std::uint32_t id_ = 0;
  std::vector<char> spare_;
  std::string_view unread_;
};

}  // namespace crop::internal
