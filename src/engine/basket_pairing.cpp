#include "engine/pairing.hpp"

namespace crop::internal {
namespace {

class BasketPairing final : public Pairing {
 public:
  explicit BasketPairing(const ItemFilter& filter) : filter_(filter) {}

  Meeting meeting() const override {
    return filter_.focus().empty() ? Meeting::kAll : Meeting::kFocus;
  }
  bool leads(ItemId id) const override { return filter_.is_in_focus(id); }

  std::uint64_t measure(const Batch& batch, const BasketSource& /*source*/) override {
    return batch.pairs;
  }
  // A pair is in no more baskets than either of its items.
  double reach(const Batch& batch, ItemId id) const override { return batch.count_of(id); }

 private:
  const ItemFilter& filter_;
};

}  // namespace

std::unique_ptr<Pairing> pair_within_baskets(const ItemFilter& filter) {
  return std::make_unique<BasketPairing>(filter);
}

}  // namespace crop::internal
