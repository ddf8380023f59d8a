#include "worker/classic_counter.hpp"

#include <utility>
#include <vector>

#include "answer/rounding.hpp"
#include "sketch/summary_kernels.hpp"

namespace crop::internal {
namespace {

constexpr std::uint32_t kPlaces = 2048;  // items that waiting updates may point to

// The most that one basket, of so many cells from `first`, adds to any pair.
double heaviest_term(const CountClassic& round, std::size_t first, std::size_t size) {
  if (!round.labels.kind.weighted) return 1;
  double most = 0;
  for (const double weight : round.block.weights.subspan(first, size))
    most = std::max(most, std::abs(weight));
  return add_up(most * most, rounding_error(most * most, 1, round.labels.values.are_whole));
}

}  // namespace

ClassicCounter::ClassicCounter(const ClassicSettings& settings, Interval interval,
                               const Doorbell* doorbell)
    : settings_(settings),
      interval_(interval),
      doorbell_(doorbell),
      table_(interval.length() * settings.repeats, interval.length() * settings.repeats,
             settings.slots),
      estimators_(settings.count_sketch ? table_.size() : 0) {}

std::uint64_t ClassicCounter::count(const CountClassic& round) {
  negative_ = round.labels.values.any_negative();
  weighted_ = round.labels.kind.weighted;
  integer_weights_ = round.labels.values.are_whole;
  waiting_.fit(round.block.longest);
  keys_.discard_and_fit(PairList::kBatch + round.block.longest);
  hashes_.discard_and_fit(kPlaces + round.block.longest);
  ids_.discard_and_fit(kPlaces + round.block.longest);
  signs_.discard_and_fit(kPlaces + round.block.longest);
  weights_.discard_and_fit(kPlaces + round.block.longest);
  for (std::uint32_t instance = 0; instance < settings_.repeats; ++instance) {
    if (round.labels.are_narrow()) {
      count_instance<std::uint16_t>(round, instance);
    } else {
      count_instance<std::uint32_t>(round, instance);
    }
  }
  return std::exchange(pairs_, 0);
}

template <class Cell>
void ClassicCounter::count_instance(const CountClassic& round, std::uint32_t instance) {
  const std::function<bool()> flush_in_time = [this] {
    flush();
    return !is_time_up(doorbell_, Grace::kToCount);
  };
  bool goes_on = flush_in_time();
  double missed = 0;
  const Cell* cells = round.block.cells<Cell>();
  std::vector<std::uint64_t> order;  // a hash above an index into the basket
  std::uint32_t place = 0;
  for (const Span stretch : round.block.stretches) {
    for (std::size_t at = stretch.begin; at < stretch.end; at += cells[at] + std::size_t{1}) {
      const std::span<const Cell> labels(cells + at + 1, cells[at]);
      const auto miss = [&] {
        missed = add_up(missed, heaviest_term(round, at + 1, labels.size()));
      };
      if (!goes_on) {
        miss();
        continue;
      }
      const auto second_class =
          round.labels.second_class == 0
              ? 0
              : std::ranges::lower_bound(labels, round.labels.second_class) - labels.begin();
      if (instance > 0) {  // they come sorted for the first
        order.resize(labels.size());
        for (std::size_t i = 0; i < labels.size(); ++i) {
          order[i] = std::uint64_t{instance_hash(round.hashes[labels[i]], instance)} << 32 | i;
        }
        std::sort(order.begin(), order.begin() + second_class);
        std::sort(order.begin() + second_class, order.end());
      }
      for (std::uint32_t i = 0; i < labels.size(); ++i) {
        const std::uint32_t index = instance > 0 ? static_cast<std::uint32_t>(order[i]) : i;
        const Position hash = round.hashes[labels[index]];
        hashes_[place + i] = bucket_hash(instance_hash(hash, instance), settings_.buckets);
        ids_[place + i] = round.ids[labels[index]];
        if (settings_.count_sketch) signs_[place + i] = item_sign(hash, instance);
        if (weighted_) weights_[place + i] = round.block.weights[at + 1 + index];
      }
      goes_on =
          list_pairs({.hashes = {&hashes_[place], labels.size()},
                      .second_class = static_cast<std::uint32_t>(second_class),
                      .meeting = round.labels.meeting,
                      .first_place = place,
                      .interval = interval_,
                      .modulus = static_cast<std::uint32_t>(settings_.buckets),
                      .first_bucket = static_cast<std::uint32_t>(instance * interval_.length())},
                     waiting_, flush_in_time);
      if (!goes_on) miss();
      place += static_cast<std::uint32_t>(labels.size());
      if (place < kPlaces) continue;
      flush();
      place = 0;
    }
  }
  flush();
  if (missed > 0) widen(instance, missed);
}

void ClassicCounter::widen(std::uint32_t instance, double missed) {
  const std::size_t first = instance * interval_.length();
  const std::size_t end = first + interval_.length();
  table_.for_each_held(first, end, [&](const Bucket& bucket, std::size_t slot) {
    bucket.set(slot, bucket.keys()[slot], bucket.bounds(slot) + unknown(missed));
  });
  for (std::size_t index = first; index < end; ++index) {
    table_[index].floor() = add_up(table_[index].floor(), missed);
  }
}

void ClassicCounter::flush() {
  const std::size_t size = waiting_.size;
  const std::uint32_t* rows = waiting_.rows.data();
  const std::uint32_t* columns = waiting_.columns.data();
  const ItemId* ids = ids_.data();
  PairKey* keys = keys_.data();
  for (std::size_t i = 0; i < size; ++i) keys[i] = pair_key(ids[rows[i]], ids[columns[i]]);
  if (!weighted_) count_occurrences(table_, waiting_.buckets.first(size), keys);
  for (std::size_t i = 0; (weighted_ || settings_.count_sketch) && i < size; ++i) {
    const double weight = weighted_ ? weights_[rows[i]] * weights_[columns[i]] : 1;
    if (weighted_) add_weighted(i, weight);
    if (settings_.count_sketch) {
      estimators_[waiting_.buckets[i]] += signs_[rows[i]] * signs_[columns[i]] * weight;
    }
  }
  pairs_ += std::exchange(waiting_.size, 0);
}

void ClassicCounter::add_weighted(std::size_t update, double weight) {
  constexpr std::size_t kAhead = 8;
  if (update + kAhead < waiting_.size) table_[waiting_.buckets[update + kAhead]].prefetch();
  const Bounds term = Bounds::around(weight, rounding_error(std::abs(weight), 1, integer_weights_));
  const Bucket bucket = table_[waiting_.buckets[update]];
  const PairKey key = keys_[update];
  if (const std::size_t slot = bucket.find(key); slot < bucket.slots()) {
    bucket.set(slot, key, bucket.bounds(slot) + term);
    return;
  }
  const std::size_t slot = bucket.lightest();
  bucket.evict(slot);
  bucket.set(slot, key, term + unknown(bucket.floor()));
}

PairsShed ClassicCounter::shed(const Shed& order) {
  PairsShed shed;
  table_.for_each_held([&](const Bucket& bucket, std::size_t slot) {
    if (first_item(bucket.keys()[slot]) >= order.names_end) return;
    if (bucket.weight(slot) > order.classic_limit) {
      shed.lightest = std::min(shed.lightest, bucket.weight(slot));
      return;
    }
    bucket.evict(slot);
    shed.any = true;
  });
  return shed;
}

Unsent ClassicCounter::list(const ListClassic& order, Outbox<PairKey>& outbox) const {
  const std::size_t offset = order.instance * interval_.length() - interval_.begin;
  const Interval buckets = order.buckets.overlap(interval_);
  Unsent unsent;
  for (std::size_t index = buckets.begin + offset; index < buckets.end + offset; ++index) {
    unsent.unseen = std::max(unsent.unseen, table_[index].floor());
    table_.for_each_held(index, index + 1, [&](const Bucket& bucket, std::size_t slot) {
      unsent.best = std::max(unsent.best, bucket.bounds(slot).magnitude().lower);
      if (bucket.weight(slot) >= order.bar) {
        outbox.add(bucket.keys()[slot]);
      } else {
        unsent.outranked = std::max(unsent.outranked, bucket.weight(slot));
      }
    });
  }
  return unsent;
}

void ClassicCounter::query(const QueryClassic& order, Outbox<ClassicReading>& outbox) const {
  const std::span<const ClassicQuery> queries = order.queries;
  for (std::uint32_t i = 0; i < queries.size(); ++i) {
    const auto [key, a, b] = queries[i];
    for (std::uint32_t instance = 0; instance < settings_.repeats; ++instance) {
      const std::uint64_t place = (bucket_hash(instance_hash(a, instance), settings_.buckets) +
                                   bucket_hash(instance_hash(b, instance), settings_.buckets)) %
                                  settings_.buckets;
      if (!interval_.contains(place)) continue;
      const std::size_t index = instance * interval_.length() + place - interval_.begin;
      const Bucket bucket = table_[index];
      const std::size_t slot = bucket.find(key);
      const bool held = slot < bucket.slots();
      const double sign = item_sign(a, instance) * item_sign(b, instance);
      outbox.add({i, static_cast<std::uint16_t>(instance), held,
                  held ? bucket.bounds(slot) : unknown(bucket.floor()),
                  settings_.count_sketch ? sign * estimators_[index] + 0.0 : 0});
    }
  }
}

}  // namespace crop::internal
