// What a count of whole rows needs to know of each item: from the batch at hand, or summed over all
// the batches that were added.
#pragma once

#include "engine/reading.hpp"

namespace crop::internal {

class ItemWeights {
 public:
  explicit ItemWeights(Reading& reading)
      : reading_(reading), batch_(reading.intake().last_batch()) {}

  // From now on, it speaks only of the batches that were added.
  void add_batch();

  // The baskets that hold it; under a window, its places.
  double total(ItemId id) const { return is_summed() ? sums_[id].total : batch_.count_of(id); }
  // Bounds its pairs.
  double reach(ItemId id) const {
    return is_summed() ? sums_[id].reach : reading_.reach(batch_, id);
  }
  Margins<double> margins(ItemId id) const {
    if (!reading_.kind().has_margins()) return {reach(id), reach(id)};
    return is_summed() ? margins_[id] : reading_.pairing().margins(id);
  }

 private:
  struct Sums {
    double total;
    double reach;
  };

  bool is_summed() const { return sums_.size() != 0; }

  Reading& reading_;
  const Batch& batch_;
  LazyArray<Sums> sums_;  // both by id
  LazyArray<Margins<double>> margins_;
};

}  // namespace crop::internal
