// The compact copy, where it outgrows memory: frames of baskets in a temporary file.
#pragma once

#include <cstdint>
#include <string>

#include "base/file.hpp"
#include "engine/rows/sift.hpp"

namespace crop::internal {

// Making it and appending throw Error if TMPDIR cannot be written, or is full.
class BasketFile {
 public:
  // Small frames are joined until they have this many cells.
  static constexpr std::size_t kFrameCells = 1 << 14;

  // Appends what the table, which must number the items by their ids, leaves of the baskets.
  // False if they ended early.
  bool append(const Baskets& baskets, const SiftTable& table);

  std::uint64_t cells() const { return cells_; }
  bool sift(ThreadPool& pool, const SiftTable& table, const FrameSink& sink) const;

 private:
  // It is followed by the weights, if any, and then by the cells.
  struct Header {
    std::uint64_t size;
    ItemId first_id;
    std::uint16_t cell_bytes;
    std::uint16_t weight_bytes;
  };

  File file_ = File::temporary();
  std::uint64_t bytes_ = 0;
  std::uint64_t cells_ = 0;
};

}  // namespace crop::internal
