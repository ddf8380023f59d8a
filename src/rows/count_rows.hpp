// The message that has the workers count whole rows.
//
// An item's row is its count with each of its partners. A worker adds up a row's baskets in one
// array of counters, which then holds final counts, and a Selector takes from it what the question
// needs. Nothing is kept by pair.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>

#include "answer/row_keys.hpp"
#include "round/round.hpp"

namespace crop::internal {

// Which labels are a row's partners.
enum class Columns : std::uint8_t {
  kEarlier,     // those before its own, so that each pair is in one row
  kAll,         // all but its own
  kFirstClass,  // in each basket, those that follow the labels of the second class
};

// Labels from the end of the band before, whose second margins are alike. Ends are multiples of
// kBandStep.
struct Band {
  Label end;
  double least_total;
};
inline constexpr Label kBandStep = 128;

// What is the same for all blocks of a count.
struct RowRules {
  Question question;
  RowKeys::Limits limits{};
  double cut = 0;  // pairs of at most this count, or magnitude, may be left out
  Shard shard;
  Columns columns = Columns::kEarlier;
  bool rows_are_lightest = false;   // no partner has a lower total than its row
  bool terms_are_positive = false;  // and none is small enough to underflow
  std::size_t shortlist_bytes = 0;  // for each worker
};

// Some rows, and baskets that hold them. Rows whose baskets outgrow the board come in several
// pieces, and their counters are kept from the first to the last.
struct Block {
  Label width = 0;      // the labels in its baskets are below this
  bool sorted = false;  // and rise in each basket
  bool is_first_piece = true;
  bool is_last_piece = true;
  bool is_partial = false;               // rows may be in far fewer baskets than their totals say
  std::optional<Words<kMostWords>> bar;  // see CountedRows::bar()

  bool is_whole() const { return is_first_piece && is_last_piece; }
};

struct RowsCounted {
  double unplaced = 0;  // see CountedRows::note_unplaced()
  double unseen = 0;    // bounds the pairs of the rows that a stop left out

  void add(const RowsCounted& other) {
    unplaced = std::max(unplaced, other.unplaced);
    unseen = std::max(unseen, other.unseen);
  }
};

// Where a row lies on the ring that the workers divide.
inline Position row_hash(Rank rank) { return static_cast<Position>(mix(rank) >> 32); }

struct CountRows {
  using Record = std::uint64_t;  // the words of keys: grouped if comes_grouped(), else ranked
  using Result = RowsCounted;

  RowRules rules;
  Block block;
  std::span<const Label> rows;                   // in the order to count them in
  std::span<const std::uint64_t> interval_ends;  // by worker
  std::span<const Band> bands;
  // For each kBandStep labels: the first label with their second margin, if they all have the same,
  // and else kNoLabel. Most do, and their margins then come from a few lines of cache.
  std::span<const Label> alike;
  // By label.
  std::span<const Rank> ranks;
  std::span<const double> totals;   // baskets that hold the item; under a window, its places
  std::span<const double> reaches;  // bound its pairs; empty where the totals do
  std::span<const Margins<double>> margins;  // empty where the reaches are those
  std::span<const Position> hashes;          // for a shard alone
  std::span<const std::uint64_t> indices;    // in a matrix, if only some entries count
  Round round;                               // without an index

  auto fields() {
    return std::tie(rules, block, rows, interval_ends, bands, alike, ranks, totals, reaches,
                    margins, hashes, indices);
  }

  double reach(Label row) const { return reaches.empty() ? totals[row] : reaches[row]; }
  double first_margin(Label row) const { return margins.empty() ? reach(row) : margins[row].first; }
  Label first_alike(Label column) const { return std::min(column, alike[column / kBandStep]); }
  double second_margin(Label column) const {
    column = first_alike(column);
    return margins.empty() ? reach(column) : margins[column].second;
  }
  // Any label that a row is counted with is below this.
  Label columns_width() const {
    return rules.columns == Columns::kFirstClass ? round.shape.second_class : block.width;
  }
  // The row's partners are below this.
  Label columns_end(Label row) const {
    return rules.columns == Columns::kEarlier ? row : columns_width();
  }
};

}  // namespace crop::internal
