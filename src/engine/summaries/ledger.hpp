// What is known of each item over the whole stream: its hash, and bounds on its total.
#pragma once

#include <cstdint>

#include "answer/pair_kind.hpp"
#include "base/bounds.hpp"
#include "corpus/corpus.hpp"
#include "items/dictionary.hpp"
#include "sketch/item_floors.hpp"

namespace crop::internal {

// A total is the number of baskets that hold the item; in general, the sum of its reaches, so no
// pair of the item is heavier. Totals are exact until the dictionary has to forget.
class Ledger {
 public:
  Ledger(const Dictionary& dictionary, std::uint64_t seed, unsigned floor_bits, PairKind kind);

  bool has(ItemId id) const { return known_[id]; }
  // Opens a record, if there is none. The item may have been forgotten before. Threads may enter,
  // and add to, different items at once, if their ids are covered.
  void enter(ItemId id);
  void forget(std::span<const ItemId> ids);

  // For a walk in another order than that of the ids.
  [[gnu::always_inline]] void prefetch(ItemId id) const {
    __builtin_prefetch(&totals_[id]);
    __builtin_prefetch(&hashes_[id]);
  }

  // These require a record.
  Position hash(ItemId id) const { return hashes_[id]; }
  Bounds total(ItemId id) const { return totals_[id]; }
  // Where these are not kept apart, they are the total.
  Margins<Bounds> margins(ItemId id) const {
    return margins_.size() != 0 ? margins_[id] : Margins<Bounds>{totals_[id], totals_[id]};
  }
  // Takes in other data; `margins` only where they are kept apart.
  void add(ItemId id, Bounds total, const Margins<Bounds>& margins);
  // The same for a ledger whose items all have records here. Of data that is not `is_whole`, any
  // part may count.
  void add(const Ledger& other, bool is_whole);
  // Keeps the records, with totals of 0.
  void clear();
  // Takes in what another shard knows of the same data. False if that contradicts the record.
  bool narrow(ItemId id, Bounds total, const Margins<Bounds>& margins);

  // All that have a record are among these.
  Range ids() const { return {dictionary_.lowest_id(), end_id_}; }
  void cover(ItemId end) { end_id_ = std::max(end_id_, end); }
  ById<Position> hashes() const {
    const ItemId first = dictionary_.lowest_id();
    return {first, {&hashes_[first], end_id_ - first}};
  }
  template <class Visit>
  void for_each(Visit visit) const {
    for (ItemId id = dictionary_.lowest_id(); id < end_id_; ++id) {
      if (known_[id]) visit(id);
    }
  }

  // Bounds the totals of the items that have no record.
  ItemFloors& floors() { return floors_; }
  const ItemFloors& floors() const { return floors_; }
  bool has_forgotten() const { return !floors_.cells().empty(); }
  // From now on the floors bound small numbers too, which this dictionary never forgets.
  void extend_floors_to_numbers() { floors_cover_numbers_ = true; }
  // The highest that any pair's count, or magnitude, can be.
  double heaviest_possible() const;

 private:
  const Dictionary& dictionary_;
  std::uint64_t seed_;
  LazyArray<bool> known_;
  LazyArray<Position> hashes_;
  LazyArray<Bounds> totals_;
  LazyArray<Margins<Bounds>> margins_;
  ItemId end_id_;
  ItemFloors floors_;
  bool floors_cover_numbers_ = false;
};

}  // namespace crop::internal
