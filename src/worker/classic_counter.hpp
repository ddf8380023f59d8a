// CRoP as published: one Space-Saving update, and one Count-Sketch update, a pair occurrence.
// A bucket sees its pairs in the same order whichever worker owns it.
#pragma once

#include "base/doorbell.hpp"
#include "parallel/outbox.hpp"
#include "sketch/summary_table.hpp"
#include "worker/pair_lister.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

// An item's hash in one of the independent instances, on the whole ring.
constexpr Position instance_hash(Position hash, std::uint32_t instance) {
  return instance == 0 ? hash
                       : static_cast<Position>(mix(std::uint64_t{instance} << 32 | hash) >> 32);
}

// The paper's h: a pair's bucket is the sum of its items' values, modulo the number of buckets.
constexpr std::uint32_t bucket_hash(Position hash, std::uint64_t buckets) {
  return static_cast<std::uint32_t>(hash * buckets >> 32);
}

// A pair's sign is the product of its items'. Two different pairs differ in an item, so their signs
// are independent; and this hash is unrelated to the one that picks the bucket.
constexpr double item_sign(Position hash, std::uint32_t instance) {
  return mix(~(std::uint64_t{instance} << 32 | hash)) >> 63 == 0 ? 1 : -1;
}

class ClassicCounter {
 public:
  // Owns the buckets of `interval` in every instance. `doorbell` may be null; when it says that
  // time is up, the rest of a round only widens the bounds.
  ClassicCounter(const ClassicSettings& settings, Interval interval, const Doorbell* doorbell);

  // The instances' buckets, one after the other.
  SummaryTable& table() { return table_; }

  // Returns the number of pair occurrences.
  std::uint64_t count(const CountClassic& round);
  PairsShed shed(const Shed& order);
  Unsent list(const ListClassic& order, Outbox<PairKey>& outbox) const;
  void query(const QueryClassic& order, Outbox<ClassicReading>& outbox) const;

 private:
  template <class Cell>
  void count_instance(const CountClassic& round, std::uint32_t instance);
  void widen(std::uint32_t instance, double missed);
  void flush();
  void add_weighted(std::size_t update, double weight);
  Bounds unknown(double floor) const { return {negative_ ? -floor : 0, floor}; }

  ClassicSettings settings_;
  Interval interval_;
  const Doorbell* doorbell_;
  SummaryTable table_;
  LazyArray<double> estimators_;
  bool weighted_ = false;
  bool integer_weights_ = false;
  bool negative_ = false;
  std::uint64_t pairs_ = 0;

  // The items of the last few baskets, by place; in each, by class and then by hash.
  LazyArray<Position> hashes_;
  LazyArray<ItemId> ids_;
  LazyArray<double> signs_;
  LazyArray<double> weights_;

  // Updates that wait, so that their buckets can be fetched ahead.
  PairList waiting_;
  LazyArray<PairKey> keys_;
};

}  // namespace crop::internal
