#include "matrix/outer_products.hpp"

#include <algorithm>
#include <span>

#include "items/item.hpp"

namespace crop::internal {

void TileBatch::clear() {
  tiles_.clear();
  terms_.clear();
}

void TileBatch::write(BasketWriter& writer) const {
  std::span<const Term> rest = terms_;
  for (const HeldTile& tile : tiles_) {
    for (const Term& term : rest.first(tile.height)) {
      writer.add_weighted(row_item(term.position), term.weight);
    }
    for (const Term& term : rest.subspan(tile.height, tile.width)) {
      writer.add_weighted(column_item(term.position), tile.sign * term.weight);
    }
    writer.end_basket();
    rest = rest.subspan(tile.height + tile.width);
  }
}

bool OuterProducts::step(TileBatch& batch) {
  if (!tiling_.has_tiles() && !read_vectors()) return false;
  if (tiling_.has_tiles()) append_tile(batch);
  return true;
}

bool OuterProducts::read_vectors() {
  const std::uint64_t column = columns_.upcoming();
  const std::uint64_t row = rows_.upcoming();
  if (std::max(column, row) == VectorReader::kNoVector) return false;
  vector_ = std::min(column, row);
  if (column != row) {
    (column < row ? columns_ : rows_).skip();
    return true;
  }
  columns_.read();
  if (&rows_ != &columns_) rows_.read();
  tiling_.begin(columns_.size(), rows_.size());
  return true;
}

void OuterProducts::append_tile(TileBatch& batch) {
  const auto [top, height, left, width] = tiling_.take();
  batch.tiles_.push_back({height, width, sign_});
  batch.terms_.resize(batch.terms_.size() + height + width);
  const std::span<Term> terms = std::span(batch.terms_).last(height + width);
  columns_.copy(top, terms.first(height));
  rows_.copy(left, terms.last(width));
}

}  // namespace crop::internal
