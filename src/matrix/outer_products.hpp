// Pairs each column of A with the same row of B, and cuts their outer product into tiles.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "items/basket_writer.hpp"
#include "matrix/tiling.hpp"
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
  struct HeldTile {
    std::size_t height;
    std::size_t width;
    double sign;  // of the row's weights
  };

  std::vector<HeldTile> tiles_;
  std::vector<Term> terms_;  // for each tile, its part of the column and then of the row
};

class OuterProducts {
 public:
  // Without `rows`, each row is its column times `sign`.
  OuterProducts(VectorReader& columns, VectorReader* rows, double sign, Tiling& tiling)
      : columns_(columns), rows_(rows ? *rows : columns), sign_(sign), tiling_(tiling) {
    tiling.begin_pass();
  }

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
  Tiling& tiling_;
  std::uint64_t vector_ = 0;
};

}  // namespace crop::internal
