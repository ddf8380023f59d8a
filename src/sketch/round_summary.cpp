#include "sketch/round_summary.hpp"

#include <array>

#include "sketch/summary_kernels.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kFirstBuckets = 256;

}  // namespace

RoundSummary::RoundSummary(Interval interval, std::size_t memory) : interval_(interval) {
  constexpr std::size_t kBytesPerBucket =
      Bucket::bytes(kSlots) + kSlots * sizeof(float) + sizeof(double) + sizeof(Newcomer);
  cells_ = Cells(interval, std::max<std::size_t>(memory / kBytesPerBucket, 1));
  const std::size_t capacity = cells_.count();
  while (capacity >> halvings_ >= 2 * kFirstBuckets) ++halvings_;
  const std::size_t size = capacity == 0 ? 0 : ((capacity - 1) >> halvings_) + 1;
  first_halvings_ = halvings_;
  stripes_ = size;
  table_ = SummaryTable(size, size << halvings_, kSlots);
  head_starts_ = LazyArray<float>((size << halvings_) * kSlots);
  next_floors_ = LazyArray<double>(size << halvings_);
  // Its memory comes out of the deferred newcomers', which are few while it is there.
  constexpr std::size_t kBucketsPerStashed = 16;
  stash_capacity_ = capacity / kBucketsPerStashed;
  deferred_ = LazyArray<Newcomer>(std::max<std::size_t>(capacity, 2));
}

double RoundSummary::highest_floor(Interval where) const {
  double highest = 0;
  if (where.empty()) return highest;
  for (std::size_t index = bucket_of(where.begin); index <= bucket_of(where.end - 1); ++index)
    highest = std::max(highest, bucket_at(index).floor());
  return highest;
}

bool RoundSummary::is_crowded(std::size_t pairs) const {
  return halvings_ > 0 && 3 * pairs > table_.size() * kSlots;
}

// While the table is small beside its budget, it grows rather than lose a single pair.
bool RoundSummary::has_cheap_room() const {
  constexpr unsigned kSmall = 3;
  constexpr std::size_t kMostBucketsPerPair = 8;
  return halvings_ > kSmall && table_.size() < kMostBucketsPerPair * held_;
}

void RoundSummary::reserve(std::size_t pairs) {
  while (is_crowded(pairs)) grow();
}

// Bucket b splits into 2b and 2b + 1. Going downwards, neither has yet to be read.
void RoundSummary::grow() {
  --halvings_;
  const std::size_t old_size = table_.size();
  for (std::size_t index = old_size; index-- > 0;) {
    const Bucket old = table_[index];
    std::array<std::pair<PairKey, Bounds>, kSlots> pairs;
    for (std::size_t slot = 0; slot < kSlots; ++slot) {
      pairs[slot] = {old.keys()[slot], old.bounds(slot)};
      old.set(slot, 0, {});
    }
    const double floor = old.floor();
    const double next_floor = next_floors_[index];
    for (const std::size_t half : {2 * index, 2 * index + 1}) {
      table_[half].floor() = floor;
      next_floors_[half] = next_floor;
    }
    for (const auto& [key, bounds] : pairs) {
      if (key == 0) continue;
      const Bucket home = table_[bucket_of(position_of(key, hashes_))];
      home.set(home.find(0), key, bounds);
    }
  }
  table_.resize(bucket_of(interval_.end - 1) + 1);
  std::erase_if(stash_, [&](const auto& held) {
    const Bucket home = table_[bucket_of(held.first.first)];
    const std::size_t slot = home.find(0);
    if (slot < kSlots) home.set(slot, held.first.second, held.second);
    return slot < kSlots;
  });
}

bool RoundSummary::add_to_stashed(const PairUpdate& update) {
  if (stash_.empty() || bucket_at(bucket_of(update.position)).find(0) < kSlots) return false;
  const auto held = stash_.find({update.position, update.key});
  if (held == stash_.end()) return false;
  held->second = held->second + update.weight;
  return true;
}

// Its pairs must have had their updates of this round, if one is under way.
void RoundSummary::close_stash() {
  stash_capacity_ = 0;
  for (const auto& [place, bounds] : std::exchange(stash_, {})) {
    --held_;
    admit({place.second, place.first, 0, bounds}, true,
          false);  // between rounds there are no hashes
  }
}

std::size_t RoundSummary::shed(ItemId id_limit) {
  const std::size_t before = held_;
  close_stash();
  end_round(0);
  held_ -= table_.shed(id_limit);
  return before - held_;
}

void RoundSummary::add(std::span<const PairUpdate> updates) {
  if (updates.empty()) return;
  std::array<std::uint32_t, kMaxBatch> buckets;
  std::array<PairKey, kMaxBatch> keys;
  std::array<std::uint8_t, kMaxBatch> slots;
  for (std::size_t i = 0; i < updates.size(); ++i) {
    buckets[i] = static_cast<std::uint32_t>(bucket_of(updates[i].position));
    keys[i] = updates[i].key;
    __builtin_prefetch(&next_floors_[buckets[i]]);
  }
  find_slots(table_, {buckets.data(), updates.size()}, keys.data(), slots.data());

  // Residents first, as admitting a newcomer may move them.
  std::array<std::uint16_t, kMaxBatch> absent;
  std::size_t absent_count = 0;
  for (std::size_t i = 0; i < updates.size(); ++i) {
    if (slots[i] == kSlots) {
      if (!add_to_stashed(updates[i])) absent[absent_count++] = static_cast<std::uint16_t>(i);
      continue;
    }
    const Bucket bucket = bucket_at(buckets[i]);
    bucket.set(slots[i], keys[i], bucket.bounds(slots[i]) + updates[i].weight);
  }
  for (const std::size_t i : std::span(absent).first(absent_count)) {
    const PairUpdate& update = updates[i];
    const double floor = bucket_at(bucket_of(update.position)).floor();
    const double past = std::min(floor, update.history);
    const auto head_start =
        static_cast<float>(can_grow() ? 0
                                      : std::min<double>(floor - past + update.promise,
                                                         std::numeric_limits<float>::max()));
    const Bounds bounds = update.weight + unknown(past) + Bounds{0, head_start};
    admit({update.key, update.position, head_start, bounds}, first_round_);
  }
  reserve(held_);
}

inline void RoundSummary::seat(const Newcomer& newcomer, std::size_t index, std::size_t slot) {
  bucket_at(index).set(slot, newcomer.key, newcomer.bounds);
  if (!can_grow()) head_starts_[index * kSlots + slot] = newcomer.head_start;
}

inline void RoundSummary::admit(const Newcomer& newcomer, bool may_evict, bool may_grow) {
  const std::size_t index = bucket_of(newcomer.position);
  const Bucket bucket = bucket_at(index);
  std::size_t slot = bucket.lightest();
  // A sum that has cancelled out is as light as an empty slot.
  if (bucket.weight(slot) == 0 && bucket.find(0) < kSlots) slot = bucket.find(0);
  if (bucket.keys()[slot] == 0) {
    seat(newcomer, index, slot);
    ++held_;
    return;
  }
  if (stash_.size() < stash_capacity_) {
    stash_.emplace(std::pair(newcomer.position, newcomer.key), newcomer.bounds);
    ++held_;
    return;
  }
  if (may_grow && (stash_capacity_ > 0 ? can_grow() : has_cheap_room())) {
    grow();
    return admit(newcomer, may_evict);
  }
  stash_capacity_ = 0;
  if (newcomer.weight() <= bucket.weight(slot) ||
      (!may_evict && newcomer.weight() <= deferral_bar_)) {
    lose(index, newcomer.weight());
  } else if (may_evict) {
    lose(index, bucket.weight(slot));
    seat(newcomer, index, slot);
  } else {
    defer(newcomer);
  }
}

void RoundSummary::defer(const Newcomer& newcomer) {
  if (deferred_count_ == deferred_.size()) {
    const std::span<Newcomer> all = deferred_.first(deferred_count_);
    deferred_count_ /= 2;
    std::ranges::nth_element(
        all, all.begin() + static_cast<std::ptrdiff_t>(deferred_count_),
        [](const Newcomer& a, const Newcomer& b) { return a.weight() > b.weight(); });
    deferral_bar_ = all[deferred_count_].weight();
    for (const Newcomer& loser : all.subspan(deferred_count_)) {
      lose(bucket_of(loser.position), loser.weight());
    }
  }
  deferred_[deferred_count_++] = newcomer;
}

void RoundSummary::charge(Interval where, double bound) {
  where = where.overlap(interval_);
  if (where.empty() || bound == 0) return;
  for (std::size_t index = bucket_of(where.begin); index <= bucket_of(where.end - 1); ++index) {
    lose(index, add_up(table_[index].floor(), bound));
  }
}

void RoundSummary::end_round(double cut) {
  constexpr std::size_t kAhead = 8;
  if (stash_capacity_ == 0) close_stash();
  for (std::size_t i = 0; i < deferred_count_; ++i) {
    if (i + kAhead < deferred_count_) table_[bucket_of(deferred_[i + kAhead].position)].prefetch();
    admit(deferred_[i], true);
  }
  deferred_count_ = 0;
  deferral_bar_ = 0;
  first_round_ = false;
  if (!floors_rise_ && cut == 0) return;
  for (std::size_t index = 0; index < table_.size(); ++index) {
    double& floor = table_[index].floor();
    floor = std::max(add_up(floor, cut), next_floors_[index]);
  }
  floors_rise_ = false;
}

}  // namespace crop::internal
