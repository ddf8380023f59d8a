// Cuts outer products into tiles, so that none has more terms than a basket may.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace crop::internal {

// A part of a column, times a part of a row.
struct Tile {
  std::uint64_t top = 0;
  std::uint64_t height = 0;
  std::uint64_t left = 0;
  std::uint64_t width = 0;
};

class Tiling {
 public:
  explicit Tiling(std::size_t max_terms) : max_terms_(std::max<std::size_t>(max_terms, 2)) {}

  // Of a column and a row with so many terms. One without any has no tile, and does not count.
  void begin(std::uint64_t height, std::uint64_t width) { rest_ = {0, height, 0, width}; }
  bool has_tiles() const { return rest_.top < rest_.height && rest_.width > 0; }

  Tile take() {
    if (rest_.top == 0 && rest_.left == 0) most_products_ = std::max(most_products_, ++products_);
    // Square tiles repeat the fewest terms, but a short side leaves its room to the other.
    const std::uint64_t row_room = std::min(rest_.width, max_terms_ / 2);
    Tile tile = rest_;
    tile.height = std::min(rest_.height - rest_.top, max_terms_ - row_room);
    tile.width = std::min(rest_.width - rest_.left, max_terms_ - tile.height);
    rest_.left = (rest_.left + tile.width) % rest_.width;
    if (rest_.left == 0) rest_.top += tile.height;
    return tile;
  }

  void begin_pass() {
    rest_ = {};
    products_ = 0;
  }
  // The outer products of the longest pass so far.
  std::uint64_t products() const { return most_products_; }

 private:
  std::uint64_t max_terms_;
  Tile rest_;  // the whole product's size, and the corner of its next tile
  std::uint64_t products_ = 0;
  std::uint64_t most_products_ = 0;
};

}  // namespace crop::internal
