#include "worker/slices.hpp"

#include <bit>
#include <vector>

namespace crop::internal {
namespace {

// Leaves each key once, with the sum of its bounds.
void add_up_by_key(std::vector<HeldPair>& pairs, std::vector<std::uint32_t>& table) {
  table.assign(std::bit_ceil(2 * pairs.size() + 1), 0);
  const std::size_t mask = table.size() - 1;
  std::uint32_t kept = 0;
  for (const HeldPair& pair : pairs) {
    std::size_t at = mix(pair.key) & mask;
    while (table[at] != 0 && pairs[table[at] - 1].key != pair.key) at = (at + 1) & mask;
    if (table[at] == 0) {
      pairs[kept] = pair;
      table[at] = ++kept;
    } else {
      Bounds& sum = pairs[table[at] - 1].count;
      sum = {sum.lower + pair.count.lower, sum.upper + pair.count.upper};
    }
  }
  pairs.resize(kept);
}

}  // namespace

void Slices::use(const UseSlices& order) {
  in_use_ = order;
  for (std::size_t slot = 0; slot < kSlices; ++slot) {
    if (!order.kept[slot]) slices_[slot].reset();
  }
}

Summariser& Slices::current() {
  std::optional<Summariser>& slice = slices_[in_use_ ? in_use_->current : 0];
  return slice ? *slice : slice.emplace(interval_, memory_, doorbell_);
}

// A stripe at a time, which stays in cache. A pair starts from the floors of all slices, and each
// that holds it puts the pair's own upper bound in place of its floor. All these are whole numbers.
Unsent Slices::list(const ListCandidates& order, Outbox<HeldPair>& outbox) {
  if (!in_use_) return current().list(order, outbox);
  CandidateSender sender(order.question, outbox, doorbell_);
  std::size_t stripes = 0;
  for_each_summary([&](const RoundSummary& summary) { stripes = summary.stripes(); });
  std::vector<HeldPair> pairs;
  std::vector<std::uint32_t> table;
  for (std::size_t index = 0; index < stripes; ++index) {
    double floors = 0;
    pairs.clear();
    for (std::size_t slot = 0; slot < kSlices; ++slot) {
      if (!slices_[slot]) continue;
      RoundSummary& summary = slices_[slot]->summary();
      const Interval stripe = summary.stripe(index);
      const double floor = summary.highest_floor(stripe);
      const bool is_whole = in_use_->whole[slot];
      floors += floor;
      summary.for_each_held(stripe, [&](PairKey key, Bounds count) {
        pairs.push_back({key, {is_whole ? count.lower : 0, count.upper - floor}});
      });
    }
    add_up_by_key(pairs, table);
    sender.leave_out(floors);
    for (const auto [key, count] : pairs) {
      sender.raise_bar(count.lower);
      sender.offer(key, {count.lower, count.upper + floors});
    }
  }
  return sender.unsent();
}

}  // namespace crop::internal
