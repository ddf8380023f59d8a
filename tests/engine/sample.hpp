// Seeded baskets, and a source that gives them to the engine without any parser.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "answer/pair_kind.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

struct Sample {
  struct Entry {
    std::uint32_t item;
    double weight = 1;
  };

  std::vector<std::vector<Entry>> baskets;  // an item comes twice only in draw_sequences()
  bool has_names = false;                   // which sort as the items' numbers do
  bool is_product = false;                  // odd items are rows, and come before the columns
  bool has_integers = true;
  PairKind kind{};                       // unless it is a product
  std::vector<std::uint64_t> weights{};  // by basket, if the kind has them

  std::uint64_t weight_of(std::size_t basket) const {
    return weights.empty() ? 1 : weights[basket];
  }

  std::string name_of(std::uint32_t item) const;
};

struct SampleShape {
  std::uint32_t baskets;
  std::uint32_t items;
  std::uint32_t longest;  // basket
  int skew = 1;           // 1 is flat; the higher, the more often the favourites come
  bool has_names = false;
};

Sample draw_baskets(const SampleShape& shape, unsigned seed);
// Weights are 1 to 9 times `unit`.
Sample draw_product(const SampleShape& shape, double unit, bool is_signed, unsigned seed);

// With repeats, and with the weights and the signed values that the kind asks for.
Sample draw_sequences(const SampleShape& shape, PairKind kind, unsigned seed);

// Under a window, it gives a basket that outgrows a chunk in pieces.
class SampleSource final : public BasketSource {
 public:
  enum class Kind { kFile, kPipe };

  SampleSource(const Sample& sample, Kind kind) : sample_(sample), kind_(kind) {}

  std::unique_ptr<ChunkReader> make_reader() override;
  bool is_stored() const override { return kind_ == Kind::kFile; }
  bool can_rewind() const override { return is_stored(); }
  void rewind() override;
  bool has_integer_weights() const override { return sample_.has_integers; }
  ReadProgress progress() const override;
  std::string description() const override { return "a sample"; }
  std::vector<Note> take_notes() override { return {}; }

 private:
  class Reader;

  const Sample& sample_;
  Kind kind_;
  std::atomic<std::size_t> next_ = 0;
  std::size_t next_place_ = 0;  // in that basket
};

}  // namespace crop::internal
