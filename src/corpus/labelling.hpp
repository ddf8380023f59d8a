// Numbers the items that are to be counted. Their labels go by falling total, so that the counters
// most in use are neighbours.
#pragma once

#include "answer/question.hpp"
#include "answer/row_keys.hpp"
#include "corpus/totals.hpp"
#include "parallel/message.hpp"
#include "sketch/sketch_format.hpp"

namespace crop::internal {

using Label = std::uint32_t;
inline constexpr Label kNoLabel = UINT32_MAX;

// Which items meet. Those that need a partner of the second class are the first class, and have the
// lower labels.
enum class Meeting : std::uint8_t {
  kAll,
  kFocus,  // the second class is the items that --item names, or else the first column of --across
  kProduct,  // it is the rows of A, which meet only the columns of B
};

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

// What whoever counts needs to know of the items. Its arrays are on the board.
struct Labels {
  PairKind kind{};
  ValueFacts values;
  Meeting meeting = Meeting::kAll;
  Columns columns = Columns::kEarlier;
  Label second_class = 0;       // its first label
  Label heaviest = 0;           // by reach
  std::uint64_t all_ranks = 0;  // are below this
  Shard shard;

  std::span<const Band> bands;
  // For each kBandStep labels: the first label with their second margin, if they all have the same,
  // and else kNoLabel. Most do, and their margins then come from a few lines of cache.
  std::span<const Label> alike;
  // By label; see ItemTotal.
  std::span<const Rank> ranks;
  std::span<const double> counts;
  std::span<const double> reaches;           // empty where the counts are those
  std::span<const Margins<double>> margins;  // empty where the reaches are those
  std::span<const double> least;             // for values alone
  std::span<const Position> hashes;          // for a shard alone
  std::span<const std::uint64_t> indices;    // in a matrix, if only some entries count
  std::span<const bool> in_second_column;    // for --across alone

  auto arrays() {
    return std::tie(bands, alike, ranks, counts, reaches, margins, least, hashes, indices,
                    in_second_column);
  }

  Label size() const { return static_cast<Label>(ranks.size()); }
  // A pair with a direction is in the row of its first item, whatever the class.
  Range rows() const { return {kind.orders_items() ? 0 : second_class, size()}; }
  // No partner has a lower total than its row.
  bool rows_are_lightest() const { return columns == Columns::kEarlier && second_class == 0; }
  // Most counts have few enough labels to halve the baskets' size. A Place needs all its bits.
  bool are_narrow() const { return size() < UINT16_MAX && !kind.has_spans(); }

  double reach(Label label) const { return reaches.empty() ? counts[label] : reaches[label]; }
  double first_margin(Label row) const { return margins.empty() ? reach(row) : margins[row].first; }
  Label first_alike(Label column) const { return std::min(column, alike[column / kBandStep]); }
  double second_margin(Label column) const {
    column = first_alike(column);
    return margins.empty() ? reach(column) : margins[column].second;
  }

  bool admits_all() const { return hashes.empty() && indices.empty() && in_second_column.empty(); }
  // False for a pair of another shard, an entry of a product that is left out, or a pair within one
  // column.
  bool admits(Label row, Label column) const {
    return (hashes.empty() || shard.interval().contains(Position{hashes[row] + hashes[column]})) &&
           (indices.empty() || kind.has_entry(indices[row], indices[column])) &&
           is_across(row, column);
  }
  bool is_across(Label row, Label column) const {
    return in_second_column.empty() || in_second_column[row] != in_second_column[column];
  }
  // Under --per-item.
  bool lists_partners(Label row) const {
    return row >= second_class && (in_second_column.empty() || !in_second_column[row]);
  }
};

struct Labelling {
  Labels labels;
  std::vector<ItemId> ids;  // by label
  Range all_ids;
  LazyArray<Label> by_id;  // from the first of all ids; kNoLabel for an item that is dropped

  Label label_of(ItemId id) const { return by_id[id - all_ids.begin]; }
};

struct LabelRules {
  const Question& question;
  const SketchParameters& parameters;
  Shard shard{};
  bool goes_by_total = true;  // or else the labels of a class keep the order of the items
  // An item's rank, from its place among the items, if it is not that.
  std::function<Rank(Rank)> rank_at{};
  std::uint64_t all_ranks = 0;
};

Meeting meeting_of(PairKind kind, const SketchParameters& parameters);
// Whether the item is of the second class. `parameters.focus` is sorted.
bool leads(std::string_view name, PairKind kind, const SketchParameters& parameters);

// The order of `items` breaks all ties.
Labelling label_items(std::span<const ItemId> items, const Corpus& corpus, const LabelRules& rules,
                      Arena& arena, const Threads& threads);

// The arena's array of value_of(index), for each index below `size`.
template <class ValueOf>
auto tabulate(std::size_t size, Arena& arena, const Threads& threads, const ValueOf& value_of) {
  const auto values = arena.array<decltype(value_of(0))>(size);
  threads.for_each(size, [&](std::size_t at) { values[at] = value_of(static_cast<Label>(at)); });
  return values;
}

}  // namespace crop::internal
