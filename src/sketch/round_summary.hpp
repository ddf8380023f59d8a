// The summaries of one interval, updated a round at a time: each pair at most once, with its
// whole weight in that round. docs/guarantees.md proves that the bounds hold.
#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <utility>

#include "sketch/summary_table.hpp"

namespace crop::internal {

struct PairUpdate {
  PairKey key;
  Position position;
  Bounds weight;
  // Bounds the pair's magnitude before this round, from what is known of its items.
  double history;
  // A newcomer that is likely to grow competes as if it had so much more.
  double promise = 0;
};

// The table starts small and doubles in place while that is within its budget. Some buckets
// overflow long before it is full, so their pairs wait in a stash. Nothing is lost until that
// overflows too, when about half of the slots are in use.
class RoundSummary {
 public:
  static constexpr std::size_t kSlots = 5;  // two cache lines
  static constexpr std::size_t kMaxBatch = 512;

  RoundSummary(Interval interval, std::size_t memory);

  SummaryTable& table() { return table_; }
  const SummaryTable& table() const { return table_; }
  bool can_grow() const { return halvings_ > 0; }
  Interval interval() const { return interval_; }
  Interval span_of(std::size_t bucket) const {
    return cells_.span(bucket << halvings_, (bucket + 1) << halvings_);
  }
  std::size_t bucket_of(std::uint64_t position) const { return cells_.of(position) >> halvings_; }
  // The buckets that it started with. They are the same for all summaries of one interval and size.
  std::size_t stripes() const { return stripes_; }
  Interval stripe(std::size_t index) const {
    return cells_.span(index << first_halvings_, (index + 1) << first_halvings_);
  }
  // Of the buckets that `where` touches.
  double highest_floor(Interval where) const;

  // Calls visit(key, bounds) for each pair held in the buckets that `where` touches.
  template <class Visit>
  void for_each_held(Interval where, const Visit& visit) {
    change_held(where, [&](PairKey key, double& lower, double& upper, double head_start) {
      visit(key, Bounds{lower, head_start == 0 ? upper : add_up(upper, -head_start)});
    });
  }
  template <class Visit>
  void for_each_held(const Visit& visit) {
    for_each_held(interval_, visit);
  }

  // `hashes` must last until the next call, and may be given again within a round.
  void use_hashes(const ById<Position>& hashes) { hashes_ = hashes; }
  // From now on a pair's unknown past may be negative.
  void allow_negative() { negative_ = true; }
  // Grows ahead for this many pairs in all.
  void reserve(std::size_t pairs);

  // Within a round, each held pair must get one of add() and widen_held(), unless its weight is 0.
  // At most kMaxBatch updates at once, all within the interval.
  void add(std::span<const PairUpdate> updates);
  // For the same pairs as for_each_held(): the weight of each in this round is unknown, but at most
  // bound_of(key) in magnitude.
  template <class BoundOf>
  void widen_held(Interval where, const BoundOf& bound_of) {
    change_held(where, [&](PairKey key, double& lower, double& upper, double /*head_start*/) {
      const double bound = bound_of(key);
      if (bound == 0) return;
      const Bounds wider = Bounds{lower, upper} + unknown(bound);
      lower = wider.lower;
      upper = wider.upper;
    });
  }
  // Pairs in `where` that are not held and not added weigh at most `bound` in this round.
  void charge(Interval where, double bound);
  // The same for all pairs of the interval, with `cut`.
  void end_round(double cut);

  // Between rounds; see SummaryTable::shed().
  std::size_t shed(ItemId id_limit);

 private:
  struct Newcomer {
    PairKey key;
    Position position;
    float head_start;
    Bounds bounds;

    double weight() const { return bounds.largest(); }
  };

  template <class Change>
  void change_held(Interval where, const Change& change) {
    where = where.overlap(interval_);
    if (where.empty()) return;
    const std::size_t first = bucket_of(where.begin);
    const std::size_t last = bucket_of(where.end - 1);
    for (std::size_t index = first; index <= last; ++index) {
      const Bucket bucket = bucket_at(index);
      for (std::size_t slot = 0; slot < kSlots; ++slot) {
        if (bucket.keys()[slot] == 0) continue;
        change(bucket.keys()[slot], bucket.lowers()[slot], bucket.uppers()[slot],
               can_grow() ? 0 : head_starts_[index * kSlots + slot]);
      }
    }
    if (stash_.empty()) return;
    for (auto held = stash_.lower_bound({static_cast<Position>(span_of(first).begin), 0});
         held != stash_.end() && bucket_of(held->first.first) <= last; ++held) {
      change(held->first.second, held->second.lower, held->second.upper, 0);
    }
  }

  Bucket bucket_at(std::size_t index) const { return table_.at<kSlots>(index); }
  Bounds unknown(double bound) const { return {negative_ ? -bound : 0, bound}; }
  void seat(const Newcomer& newcomer, std::size_t index, std::size_t slot);
  void admit(const Newcomer& newcomer, bool may_evict, bool may_grow = true);
  void defer(const Newcomer& newcomer);
  void lose(std::size_t bucket, double weight) {
    next_floors_[bucket] = std::max(next_floors_[bucket], weight);
    floors_rise_ = true;
  }
  bool is_crowded(std::size_t pairs) const;
  bool has_cheap_room() const;
  bool add_to_stashed(const PairUpdate& update);
  void close_stash();
  void grow();

  Interval interval_;
  Cells cells_;            // the buckets of the table at its largest
  unsigned halvings_ = 0;  // from there to its present size
  unsigned first_halvings_ = 0;
  std::size_t stripes_ = 0;
  SummaryTable table_;
  // In a full table a newcomer starts from the floor: on its own tighter bound, a rising pair would
  // lose to stale ones. This has, by slot, the part of the upper bound that only serves for that.
  LazyArray<float> head_starts_;
  // Floors stay as they were until the round ends, since newcomers inherit them.
  LazyArray<double> next_floors_;
  // Newcomers that would evict. They wait for the end of the round, as a pair evicted before its
  // own update would lose its past.
  LazyArray<Newcomer> deferred_;
  std::size_t deferred_count_ = 0;
  double deferral_bar_ = 0;  // once they have overflowed, a lighter one loses at once
  // Only a full bucket has pairs here.
  std::map<std::pair<Position, PairKey>, Bounds> stash_;
  std::size_t stash_capacity_;  // 0 once it has overflowed
  ById<Position> hashes_;
  std::size_t held_ = 0;
  bool first_round_ = true;
  bool floors_rise_ = false;
  bool negative_ = false;
};

}  // namespace crop::internal
