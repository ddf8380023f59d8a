// A sieved round, as the workers see it on the board.
#pragma once

#include <cstdint>
#include <span>

#include "answer/pair_kind.hpp"
#include "items/item.hpp"
#include "items/place.hpp"
#include "parallel/message.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

// The items that survive the sieve are numbered from 0 in two classes, each in hash order.
// Every pair has a row, which is its higher label, and a column, which is its lower.
using Label = std::uint32_t;
inline constexpr Label kNoLabel = UINT32_MAX;

// Which pairs a round has, and what the classes are.
enum class Meeting : std::uint8_t {
  kAll,     // the first class is the dense items, whose pairs need no baskets
  kFocus,   // the first class is the items out of focus, which do not pair with each other
  kAcross,  // the first class is B's columns and the second A's rows, and pairs have one of each
};

// Most rounds have few enough labels to halve the baskets' size. A Place needs all its bits.
inline bool are_narrow(std::size_t labels, PairKind kind) {
  return labels < UINT16_MAX && !kind.keeps_order();
}

// Of a table that has the row of each label after the last: where that of `row` begins.
constexpr std::size_t pairs_before(std::size_t row) { return row * (row - 1) / 2; }

struct RoundShape {
  Meeting meeting = Meeting::kAll;
  Label labels = 0;
  Label second_class = 0;        // its first label
  std::size_t bitset_words = 0;  // a whole number of cache lines; 0 without a bit matrix
  std::size_t pair_tables = 0;   // in the place of a bit matrix, where all items are dense
  PairKind kind{};
  bool integer_weights = false;

  bool has_dense() const { return bitset_words != 0 || pair_tables != 0; }
  bool narrow() const { return are_narrow(labels, kind); }
  // A pair with a direction is in the row of its first item, whatever the class.
  Label first_row() const { return kind.orders_items() ? 0 : second_class; }
  // What the weights of its partners are multiplied by, for the item in `cell`; see BasketForm.
  double factor(const double* weights, std::size_t header, std::size_t cell) const {
    return !kind.weighted ? 1 : weights[cell] * (kind.basket_weights ? weights[header] : 1);
  }
};

// Where a segment's baskets lie, in labels.
struct Stretch {
  std::uint32_t begin;
  std::uint32_t end;
};

// With `Const` as std::type_identity_t, the view that the sieve writes through.
template <template <class> class Const>
struct RoundView {
  RoundShape shape;
  std::span<Const<ItemId>> ids;       // by label
  std::span<Const<Position>> hashes;  // by label

  // For each label of the first class, a bit for each basket.
  std::span<Const<std::uint64_t>> bitsets;
  // Or each thread of the sieve has counted its baskets' pairs in a table; see pairs_before().
  std::span<Const<std::uint32_t>> pair_counts;

  // The baskets that have a label of the second class: the size, then the labels in rising order,
  // all 16 or 32 bits wide; or where order counts, the places. There may be gaps between stretches.
  std::span<Const<std::byte>> baskets;
  std::span<Const<double>> weights;     // parallel to baskets, if weighted
  std::span<Const<Stretch>> stretches;  // in stream order

  // For each label of the second class, where the baskets that hold it begin. Empty in a round
  // whose workers go basket by basket, or make an index of their own. Where order counts, each row
  // has the two ends of each of its spans instead.
  std::span<Const<std::uint32_t>> row_starts;
  std::span<Const<std::uint32_t>> occurrences;

  template <class Cell>
  Const<Cell>* cells() const {
    return reinterpret_cast<Const<Cell>*>(baskets.data());
  }
  std::span<Const<std::uint32_t>> occurrences_of(Label row) const {
    const std::size_t index = row - shape.first_row();
    return occurrences.subspan(row_starts[index], row_starts[index + 1] - row_starts[index]);
  }
};

using Round = RoundView<std::add_const_t>;
using RoundDraft = RoundView<std::type_identity_t>;

struct RoundSizes {
  std::size_t cells = 0;
  std::size_t stretches = 0;
  std::size_t occurrences = 0;
  bool indexed = true;
};

RoundDraft lay_out_round(MessageWriter& message, const RoundShape& shape, const RoundSizes& sizes);
Round read_round(MessageReader& message);

}  // namespace crop::internal
