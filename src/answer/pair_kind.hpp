// What sort of pairs an input has. Each trait stands alone, so that any pairing can name its own.
#pragma once

#include <cstdint>

namespace crop::internal {

inline constexpr std::uint32_t kMostWindow = 1'000'000'000;

// Which entries of a product count.
enum class Entries : std::uint8_t { kAll, kOffDiagonal, kAboveDiagonal };

struct PairKind {
  bool directed = false;  // (a, b) is not (b, a)
  bool weighted = false;  // a pair has a sum of real terms, of either sign, in place of a count
  bool indexed = false;   // the items are the rows and columns of a matrix; see row_item()
  bool basket_weights = false;  // a basket stands for some whole number of them
  Entries entries = Entries::kAll;
  std::uint32_t window = 0;  // if not 0, places meet that are at most so far apart
  std::int64_t within = 0;   // if not 0, items meet that are at most so many nanoseconds apart

  // Whether two items make two pairs. A row and a column of a matrix make one.
  bool orders_items() const { return directed && !indexed; }
  bool keeps_order() const { return window != 0 || within != 0 || orders_items(); }
  // Whether a row is a sum of spans of places, each with its basket's weight.
  bool has_spans() const { return keeps_order() || (basket_weights && !weighted); }
  // Whether a number goes with each word of the baskets.
  bool carries_weights() const { return weighted || basket_weights; }
  // Whether an item's pairs are bounded by something else than the number of its places.
  bool has_reaches() const { return window != 0 || within != 0 || carries_weights(); }
  // Whether what measures divide by is something else than what bounds an item's pairs.
  bool has_margins() const { return directed ? window != 0 : weighted; }

  bool has_entry(std::uint64_t row, std::uint64_t column) const {
    return entries == Entries::kAll ||
           (entries == Entries::kOffDiagonal ? row != column : row < column);
  }

  // The N of the measures.
  std::uint64_t population(std::uint64_t baskets, std::uint64_t pairs) const {
    return window == 0 ? baskets : directed ? pairs : 2 * pairs;
  }

  bool operator==(const PairKind&) const = default;
};

inline constexpr PairKind kMatrixEntries{.directed = true, .weighted = true, .indexed = true};

// What measures divide by, for an item as the first of a pair and as the second: the baskets that
// hold it; under a window, the counted pairs that do; with values, the sum of their squares.
template <class Number>
struct Margins {
  Number first;
  Number second;
};

}  // namespace crop::internal
