// What is known of each item of a corpus without looking at any pair.
#pragma once

#include "answer/rounding.hpp"
#include "corpus/corpus.hpp"
#include "corpus/threads.hpp"
#include "items/basket_writer.hpp"

namespace crop::internal {

struct ItemTotal {
  double count = 0;  // the baskets that hold the item; under a window or --within, its places
  double reach = 0;  // bounds the count, or magnitude, of each of its pairs
  Margins<double> margins{};
  double least = 0;  // of its values' magnitudes, but for zeros; 0 if it has none
  double sum = 0;    // of those magnitudes

  // Takes in the same item's total in other baskets.
  void add(const ItemTotal& other);
};

// A square that underflows still counts.
inline double square_of(double value) {
  return value == 0 ? 0 : std::max(value * value, std::numeric_limits<double>::min());
}

// Pair occurrences.
struct Occurrences {
  __extension__ using Wide = unsigned __int128;

  std::uint64_t terms = 0;  // as they are to be added up
  Wide weight = 0;          // with each basket as many as it stands for

  void add(std::uint64_t pairs, double basket_weight) {
    terms += pairs;
    weight += Wide{pairs} * static_cast<std::uint64_t>(basket_weight);
  }
  void add(const Occurrences& more) { *this = {terms + more.terms, weight + more.weight}; }
};

class Totals {
 public:
  // For the ids below `limit`, whose use spreads from `origin`.
  Totals(PairKind kind, std::size_t limit, ItemId origin = 0);

  // Adds a corpus in memory. Its ids include those of earlier parts. The result is the same however
  // a stream is cut into parts.
  Occurrences add(const Corpus& part, const Threads& threads);
  void clear(Range ids, const Threads& threads);
  void set(ItemId id, const ItemTotal& total);

  double count(ItemId id) const { return has_details_ ? details_[id].count : counts_[id]; }
  double reach(ItemId id) const { return has_details_ ? details_[id].reach : counts_[id]; }
  Margins<double> margins(ItemId id) const {
    return kind_.has_margins() ? details_[id].margins : Margins<double>{reach(id), reach(id)};
  }
  ItemTotal of(ItemId id) const {
    return has_details_ ? details_[id] : ItemTotal{counts_[id], counts_[id]};
  }

  // Of all that was ever added. Whoever has read the values knows some of it better.
  ValueFacts values;

 private:
  void add_counts(const Corpus& part, const Threads& threads);
  Occurrences add_baskets(const Corpus& part);
  template <class Tally>
  Occurrences add_places(const Corpus& part, const Threads& threads);
  Occurrences add_values(const Corpus& part);
  void bound_values(const Corpus& part);

  PairKind kind_;
  bool has_details_ = kind_.has_reaches();
  LazyArray<double> counts_;  // by id; only one of the two is in use
  LazyArray<ItemTotal> details_;
  Range counted_ids_;  // the others have no count yet
};

// Calls visit(its weight, its pairs) for each basket of a corpus in memory, which has no pieces.
void count_pairs_by_basket(const Corpus& corpus,
                           const std::function<void(std::uint64_t, std::uint64_t)>& visit);

// The ids that `is_wanted` picks, in rising order.
template <class IsWanted>
std::vector<ItemId> ids_where(Range ids, const Threads& threads, const IsWanted& is_wanted) {
  std::vector<std::vector<ItemId>> parts(ids.size() / Threads::kItemsAtOnce + 1);
  threads.pool.for_ranges(
      ids.size(), Threads::kItemsAtOnce, [&](std::size_t begin, std::size_t end) {
        std::vector<ItemId> part;
        for (auto id = static_cast<ItemId>(ids.begin + begin); id < ids.begin + end; ++id) {
          if (is_wanted(id)) part.push_back(id);
        }
        parts[begin / Threads::kItemsAtOnce] = std::move(part);
      });
  std::vector<ItemId> found;
  for (const std::vector<ItemId>& part : parts) found.insert(found.end(), part.begin(), part.end());
  return found;
}

// The items whose reach is above the cut. No other item has a pair above it.
std::vector<ItemId> items_above(double cut, const Corpus& corpus, const Threads& threads);
// The lowest cut that leaves at most so many items.
double cut_that_leaves(std::size_t items, const Corpus& corpus, const Threads& threads);

}  // namespace crop::internal
