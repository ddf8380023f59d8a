#include "engine/rows/item_weights.hpp"

namespace crop::internal {

void ItemWeights::add_batch() {
  const Batch& batch = reading_.batch();
  const bool has_margins = reading_.kind().has_margins();
  if (!is_summed()) {
    sums_ = LazyArray<Sums>(reading_.dictionary().id_limit());
    margins_ = LazyArray<Margins<double>>(has_margins ? sums_.size() : 0);
  }
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (batch.count_of(id) == 0) continue;
    sums_[id] = {sums_[id].total + batch.count_of(id),
                 add_up(sums_[id].reach, reading_.reach(batch, id))};
  }
  if (has_margins) reading_.pairing().add_margins(batch, margins_.data());
}

}  // namespace crop::internal
