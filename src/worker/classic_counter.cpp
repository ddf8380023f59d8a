#include "worker/classic_counter.hpp"

#include <utility>

#include "round/rounding.hpp"
#include "sketch/summary_kernels.hpp"

namespace crop::internal {

ClassicCounter::ClassicCounter(const ClassicSettings& settings, Interval interval)
    : settings_(settings),
      interval_(interval),
      table_(interval.length() * settings.repeats, interval.length() * settings.repeats,
             settings.slots),
      estimators_(settings.count_sketch ? table_.size() : 0) {}

Status ClassicCounter::count(MessageReader& message) {
  negative_ = message.get<bool>();
  const Round round = read_round(message);
  weighted_ = round.shape.pairing == Pairing::kProduct;
  integer_weights_ = round.shape.integer_weights;
  for (std::vector<double>* values : {&signs_, &weights_}) values->resize(round.shape.labels);
  for (std::uint32_t instance = 0; instance < settings_.repeats; ++instance) {
    if (round.shape.narrow()) {
      count_instance<std::uint16_t>(round, instance);
    } else {
      count_instance<std::uint32_t>(round, instance);
    }
  }
  flush();
  return {.pairs = std::exchange(pairs_, 0)};
}

template <class Cell>
void ClassicCounter::count_instance(const Round& round, std::uint32_t instance) {
  const auto first_bucket = static_cast<std::uint32_t>(instance * interval_.length());
  std::vector<std::uint64_t> order;  // a hash above an index into the basket
  for (const Stretch stretch : round.stretches) {
    const Cell* cells = round.cells<Cell>();
    for (std::size_t at = stretch.begin; at < stretch.end; at += cells[at] + std::size_t{1}) {
      const std::span<const Cell> labels(cells + at + 1, cells[at]);
      const auto second_class =
          std::ranges::lower_bound(labels, round.shape.second_class) - labels.begin();
      order.resize(labels.size());
      for (std::size_t i = 0; i < labels.size(); ++i) {
        order[i] = std::uint64_t{instance_hash(round.hashes[labels[i]], instance)} << 32 | i;
      }
      if (instance > 0) {  // the sieve has sorted for the first
        std::sort(order.begin(), order.begin() + second_class);
        std::sort(order.begin() + second_class, order.end());
      }
      hashes_.resize(labels.size());
      ids_.resize(labels.size());
      for (std::size_t i = 0; i < labels.size(); ++i) {
        const auto index = static_cast<std::uint32_t>(order[i]);
        hashes_[i] = bucket_hash(static_cast<Position>(order[i] >> 32), settings_.buckets);
        ids_[i] = round.ids[labels[index]];
        if (settings_.count_sketch) signs_[i] = item_sign(round.hashes[labels[index]], instance);
        if (weighted_) weights_[i] = round.weights[at + 1 + index];
      }
      count_basket(static_cast<std::uint32_t>(second_class), round.shape.pairing, first_bucket);
    }
  }
}

void ClassicCounter::count_basket(std::uint32_t second_class, Pairing pairing,
                                  std::uint32_t first_bucket) {
  Partners partners(hashes_, second_class, pairing, interval_, settings_.buckets);
  for (std::uint32_t row = second_class; row < hashes_.size(); ++row) {
    for (Run run : partners.of(row)) {
      while (run.begin < run.end) {
        const auto room = static_cast<std::uint32_t>(kBatch - waiting_);
        const Run part{run.begin, std::min(run.end, run.begin + room)};
        add_run(row, part, first_bucket);
        run.begin = part.end;
        if (waiting_ == kBatch) flush();
      }
    }
  }
}

inline void ClassicCounter::add_run(std::uint32_t row, Run run, std::uint32_t first_bucket) {
  const auto modulus = static_cast<std::uint32_t>(settings_.buckets);
  const std::uint32_t offset = first_bucket - static_cast<std::uint32_t>(interval_.begin);
  const Position hash = hashes_[row];
  const ItemId id = ids_[row];
  const std::size_t size = run.end - run.begin;
  for (std::size_t i = 0; i < size; ++i) {
    const std::uint32_t sum = hash + hashes_[run.begin + i];
    buckets_[waiting_ + i] = std::min(sum, sum - modulus) + offset;
    keys_[waiting_ + i] = pair_key(id, ids_[run.begin + i]);
  }
  for (std::size_t i = 0; settings_.count_sketch && i < size; ++i) {
    pair_signs_[waiting_ + i] = signs_[row] * signs_[run.begin + i];
  }
  for (std::size_t i = 0; weighted_ && i < size; ++i) {
    pair_weights_[waiting_ + i] = weights_[row] * weights_[run.begin + i];
  }
  waiting_ += size;
}

void ClassicCounter::flush() {
  if (weighted_) {
    for (std::size_t i = 0; i < waiting_; ++i) add_weighted(i);
  } else {
    count_occurrences(table_, {buckets_.data(), waiting_}, keys_.data());
  }
  for (std::size_t i = 0; settings_.count_sketch && i < waiting_; ++i) {
    estimators_[buckets_[i]] += pair_signs_[i] * (weighted_ ? pair_weights_[i] : 1);
  }
  pairs_ += std::exchange(waiting_, 0);
}

void ClassicCounter::add_weighted(std::size_t update) {
  constexpr std::size_t kAhead = 8;
  if (update + kAhead < waiting_) table_[buckets_[update + kAhead]].prefetch();
  const double weight = pair_weights_[update];
  const Bounds term = Bounds::around(weight, rounding_error(std::abs(weight), 1, integer_weights_));
  const Bucket bucket = table_[buckets_[update]];
  const PairKey key = keys_[update];
  if (const std::size_t slot = bucket.find(key); slot < bucket.slots()) {
    bucket.set(slot, key, bucket.bounds(slot) + term);
    return;
  }
  const std::size_t slot = bucket.lightest();
  bucket.evict(slot);
  bucket.set(slot, key, term + unknown(bucket.floor()));
}

Status ClassicCounter::list(MessageReader& message, const Worker::Reply& reply) const {
  const std::size_t offset = message.get<std::uint32_t>() * interval_.length() - interval_.begin;
  const Interval buckets = message.get<Interval>().overlap(interval_);
  const auto bar = message.get<double>();
  Status status;
  RecordSender<PairKey> sender(reply);
  for (std::size_t index = buckets.begin + offset; index < buckets.end + offset; ++index) {
    status.unseen = std::max(status.unseen, table_[index].floor());
    table_.for_each_held(index, index + 1, [&](const Bucket& bucket, std::size_t slot) {
      status.best = std::max(status.best, bucket.bounds(slot).magnitude().lower);
      if (bucket.weight(slot) >= bar) {
        sender.add(bucket.keys()[slot]);
      } else {
        status.outranked = std::max(status.outranked, bucket.weight(slot));
      }
    });
  }
  sender.flush();
  return status;
}

void ClassicCounter::query(MessageReader& message, const Worker::Reply& reply) const {
  const auto queries = message.array<ClassicQuery>();
  RecordSender<ClassicReading> sender(reply);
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
      sender.add({i, static_cast<std::uint16_t>(instance), held,
                  held ? bucket.bounds(slot) : unknown(bucket.floor()),
                  settings_.count_sketch ? sign * estimators_[index] + 0.0 : 0});
    }
  }
  sender.flush();
}

}  // namespace crop::internal
