#include "embed/memory_product.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "matrix/header.hpp"
#include "matrix/tiling.hpp"

namespace crop::internal {
namespace {

class MemoryOperand {
 public:
  MemoryOperand(const SparseVectors& matrix, const char* name) : matrix_(matrix), name_(name) {
    if (matrix.length > kMaxDimension || matrix.count > kMaxDimension)
      fail("a side is longer than 2^48");
    for (std::uint64_t vector = 0; vector < matrix.count; ++vector) {
      if (start(vector) > start(vector + 1)) fail("the starts of its vectors do not rise");
    }
    if (start(matrix.count) > matrix.entries) fail("its vectors end after its entries do");
  }

  const SparseVectors& matrix() const { return matrix_; }
  std::uint64_t start(std::uint64_t vector) const { return index_at(matrix_.starts, vector); }
  std::uint64_t size(std::uint64_t vector) const { return start(vector + 1) - start(vector); }

  // Gives the entries at each position length 1 together. A long double holds any sum of squares.
  void scale_to_unit_length() {
    lengths_ = LazyArray<long double>(matrix_.length);
    const std::uint64_t end = start(matrix_.count);
    for (std::uint64_t at = start(0); at < end; ++at) {
      const long double value = matrix_.values[at];
      lengths_[checked_position(at)] -= value * value;
    }
    for (std::uint64_t at = start(0); at < end; ++at) {
      long double& length = lengths_[checked_position(at)];
      if (length < 0) length = std::sqrt(-length);
    }
  }

  // Some entries of one vector, from its `first` on.
  template <class ItemOf>
  void write(std::uint64_t vector, std::uint64_t first, std::uint64_t count, const ItemOf& item_of,
             BasketWriter& writer) const {
    const std::uint64_t begin = start(vector) + first;
    std::uint64_t least = first == 0 ? 0 : checked_position(begin - 1) + 1;
    for (std::uint64_t at = begin; at < begin + count; ++at) {
      const std::uint64_t position = checked_position(at);
      if (position < least) fail("the indices of a vector do not rise");
      least = position + 1;
      double value = matrix_.values[at];
      if (!std::isfinite(value)) fail("an entry is not a finite number");
      if (lengths_.data() != nullptr) {
        // A value that underflows stays a term, and so has its part in the bounds.
        const auto size = static_cast<double>(std::abs(value) / lengths_[position]);
        value = std::copysign(std::max(size, std::numeric_limits<double>::denorm_min()), value);
      }
      writer.add_weighted(item_of(position + 1), value);
    }
  }

 private:
  // A negative index comes out as too large.
  std::uint64_t index_at(const void* array, std::uint64_t at) const {
    return matrix_.is_wide ? static_cast<const std::int64_t*>(array)[at]
                           : static_cast<const std::int32_t*>(array)[at];
  }
  std::uint64_t checked_position(std::uint64_t at) const {
    const std::uint64_t position = index_at(matrix_.positions, at);
    if (position >= matrix_.length) fail("an index is out of range");
    return position;
  }
  [[noreturn]] void fail(const char* cause) const {
    throw Error(fmt::format("{}: {}", name_, cause));
  }

  SparseVectors matrix_;
  const char* name_;
  LazyArray<long double> lengths_;  // until they are known, their squares negated
};

class MemoryProduct final : public ProductSource {
 public:
  MemoryProduct(const std::vector<SparseVectors>& matrices, bool to_unit_length,
                const SourceResources& resources, std::size_t max_tile)
      : a_(matrices.front(), "A"),
        to_unit_length_(to_unit_length),
        doorbell_(resources.doorbell),
        tiling_(max_tile) {
    if (matrices.size() > 1) b_.emplace(matrices[1], "B");
    if (a_.matrix().count != b().matrix().count) {
      throw Error(fmt::format(
          "the shapes do not match: A is {} x {}, so it cannot multiply B, which is {} x {}",
          a_.matrix().length, a_.matrix().count, b().matrix().count, b().matrix().length));
    }
    if (!to_unit_length) return;
    a_.scale_to_unit_length();
    if (b_) b_->scale_to_unit_length();
  }

  std::unique_ptr<ChunkReader> make_reader() override { return std::make_unique<Reader>(*this); }
  bool is_stored() const override { return true; }
  bool can_rewind() const override { return true; }
  void rewind() override {
    vector_ = 0;
    tiling_.begin_pass();
  }
  std::uint64_t outer_products() const override { return tiling_.products(); }
  bool has_integer_weights() const override { return shape().integer; }
  ReadProgress progress() const override { return {vector_, a_.matrix().count}; }
  std::vector<Note> take_notes() override { return {}; }

  std::string description() const override {
    const std::string second =
        b_ ? fmt::format("B ({} x {})", b().matrix().count, shape().columns) : "its transpose";
    return fmt::format("A ({} x {}) times {}", shape().rows, a_.matrix().count, second);
  }

  ProductShape shape() const override {
    return {a_.matrix().length, b().matrix().length,
            a_.matrix().is_integer && b().matrix().is_integer && !to_unit_length_};
  }

 private:
  struct PlacedTile : Tile {
    std::uint64_t vector;
  };

  class Reader final : public ChunkReader {
   public:
    explicit Reader(MemoryProduct& product) : product_(product) {}

    Fetched fetch(const ChunkRequest& request) override { return product_.cut(request, tiles_); }
    void parse(BasketWriter& writer) override {
      for (const PlacedTile& tile : tiles_) {
        product_.a_.write(tile.vector, tile.top, tile.height, row_item, writer);
        product_.b().write(tile.vector, tile.left, tile.width, column_item, writer);
        writer.end_basket();
      }
    }

   private:
    MemoryProduct& product_;
    std::vector<PlacedTile> tiles_;
  };

  const MemoryOperand& b() const { return b_ ? *b_ : a_; }

  Fetched cut(const ChunkRequest& request, std::vector<PlacedTile>& tiles) {
    if (doorbell_ != nullptr && doorbell_->pending() != 0) return {Fetched::Status::kInterrupted};
    constexpr std::size_t kBytesOfATerm = 16;
    tiles.clear();
    std::size_t words = 0;
    std::uint64_t vector = vector_;
    while (vector < a_.matrix().count && words <= request.bytes / kBytesOfATerm &&
           tiles.size() < request.max_baskets) {
      if (!tiling_.has_tiles()) tiling_.begin(a_.size(vector), b().size(vector));
      if (tiling_.has_tiles()) {
        const Tile& tile = tiles.emplace_back(PlacedTile{tiling_.take(), vector});
        words += 1 + tile.height + tile.width;
      }
      if (!tiling_.has_tiles()) ++vector;
    }
    vector_ = vector;
    if (tiles.empty()) return {Fetched::Status::kEnd};
    return {Fetched::Status::kChunk, words, tiles.size()};
  }

  MemoryOperand a_;
  std::optional<MemoryOperand> b_;
  bool to_unit_length_;
  const Doorbell* doorbell_;
  Tiling tiling_;
  std::atomic<std::uint64_t> vector_ = 0;
};

}  // namespace

std::unique_ptr<ProductSource> open_memory_product(const std::vector<SparseVectors>& matrices,
                                                   bool to_unit_length,
                                                   const SourceResources& resources,
                                                   std::size_t max_tile) {
  return std::make_unique<MemoryProduct>(matrices, to_unit_length, resources, max_tile);
}

}  // namespace crop::internal
