// A pair is in no more baskets than either of its items, so an item's total is its reach.
#include <algorithm>

#include "engine/pairing.hpp"

namespace crop::internal {
namespace {

// An item's first place meets each later place that is the last of another item.
std::uint64_t pairs_in_order(std::span<const Place> places) {
  std::uint64_t pairs = 0;
  std::uint64_t firsts = 0;
  for (const Place place : places) {
    if ((place & kNotLast) == 0) pairs += firsts - (place >= kAgain ? 1 : 0);
    if (place < kAgain) ++firsts;
  }
  return pairs;
}

class BasketPairing final : public Pairing {
 public:
  BasketPairing(PairKind kind, const PairingTools& tools)
      : Pairing(tools.filter),
        kind_(kind),
        totals_(kind.basket_weights ? tools.dictionary.id_limit() : 0) {}

  Occurrences measure(const Batch& batch, const BasketSource& /*source*/) override {
    if (kind_ == PairKind{}) return {batch.pairs, batch.pairs};
    if (kind_.basket_weights) std::fill(&totals_[batch.first_id], &totals_[batch.end_id], 0);
    Occurrences found;
    for (const Segment& segment : batch.segments) {
      segment.for_each_basket([&](std::span<const Place> places, std::size_t start) {
        const double weight = segment.weight_at(start);
        const std::uint64_t size = places.size();
        found.add(kind_.directed ? pairs_in_order(places) : size * (size - 1) / 2, weight);
        if (!kind_.basket_weights) return;
        for (const Place place : places)
          totals_[place & kItemOfPlace] += place < kAgain ? weight : 0;
      });
    }
    return found;
  }

  double reach(const Batch& batch, ItemId id) const override {
    return kind_.basket_weights ? totals_[id] : batch.count_of(id);
  }

 private:
  PairKind kind_;
  LazyArray<double> totals_;  // by id, where baskets have weights
};

}  // namespace

std::unique_ptr<Pairing> pair_within_baskets(PairKind kind, const PairingTools& tools) {
  return std::make_unique<BasketPairing>(kind, tools);
}

}  // namespace crop::internal
