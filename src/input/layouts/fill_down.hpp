// --fill-down: an empty cell takes the value above it.
#pragma once

#include <string>
#include <vector>

#include "input/file_layout.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

// The latest values of the layout's columns to fill.
class FillDown {
 public:
  explicit FillDown(const FileLayout& layout) : layout_(layout), above_(layout.fill_down.size()) {}

  // For each row in order. The row's cells then last until the next call.
  void fill(TableRow& row);
  // Moves on past a chunk that is not yet decoded, and leaves it as it is. Chunks are parsed side
  // by side, so each must bring along what stands above it. Returns the most items that filling
  // adds to it.
  std::size_t pass(const TextChunk& chunk);

 private:
  struct Kept {
    bool is_list = false;
    std::vector<Cell> values;
    std::vector<std::pair<std::string, CellValue>> contents;  // of the values
  };

  const FileLayout& layout_;
  std::vector<Kept> above_;
  std::vector<Cell> cells_;
  std::size_t added_items_ = 0;
};

}  // namespace crop::internal
