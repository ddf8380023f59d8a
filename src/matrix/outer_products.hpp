// Pairs each column of A with the same row of B, and cuts their outer product into tiles.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "items/basket_writer.hpp"
#include "matrix/vector_reader.hpp"

namespace crop::internal {

// Tiles on their way from the thread that holds the source to a writer.
class TileBatch {
 public:
  void clear();
  void write(BasketWriter& writer) const;

  std::size_t tile_count() const { return tiles_.size(); }
  std::size_t term_count() const { return terms_.size(); }

 private:
  friend class OuterProducts;
  struct Tile {
    std::size_t height;
    std::size_t width;
    double sign;  // of the row's weights
  };

  std::vector<Tile> tiles_;
  std::vector<Term> terms_;  // for each tile, its part of the column and then of the row
};

class OuterProducts {
 public:
  // Without `rows`, each row is its column times `sign`. A tile has at most `max_terms`, 2 or more.
  OuterProducts(VectorReader& columns, VectorReader* rows, double sign, std::size_t max_terms)
      : columns_(columns), rows_(rows ? *rows : columns), sign_(sign), max_terms_(max_terms) {}

  // Appends a tile, or passes a vector that has no partner. False at the end.
  bool step(TileBatch& batch);
  // The column and row that it has come to.
  std::uint64_t vector() const { return vector_; }

 private:
  bool read_vectors();
  void append_tile(TileBatch& batch);

  VectorReader& columns_;
  VectorReader& rows_;
  double sign_;
  std::size_t max_terms_;
  std::uint64_t vector_ = 0;
  bool has_tiles_ = false;
  std::uint64_t top_ = 0;  // of the next tile
  std::uint64_t left_ = 0;
};

}  // namespace crop::internal
