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
  for (const Tile& tile : tiles_) {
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
  if (!has_tiles_ && !read_vectors()) return false;
  if (has_tiles_) append_tile(batch);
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
  has_tiles_ = columns_.size() > 0 && rows_.size() > 0;
  top_ = left_ = 0;
  return true;
}

void OuterProducts::append_tile(TileBatch& batch) {
  // Square tiles repeat the fewest terms, but a short side leaves its room to the other.
  const std::size_t row_room = std::min<std::uint64_t>(rows_.size(), max_terms_ / 2);
  const std::size_t height = std::min<std::uint64_t>(columns_.size() - top_, max_terms_ - row_room);
  const std::size_t width = std::min<std::uint64_t>(rows_.size() - left_, max_terms_ - height);

  batch.tiles_.push_back({height, width, sign_});
  batch.terms_.resize(batch.terms_.size() + height + width);
  const std::span<Term> terms = std::span(batch.terms_).last(height + width);
  columns_.copy(top_, terms.first(height));
  rows_.copy(left_, terms.last(width));

  left_ += width;
  if (left_ < rows_.size()) return;
  left_ = 0;
  top_ += height;
  has_tiles_ = top_ < columns_.size();
}

}  // namespace crop::internal
