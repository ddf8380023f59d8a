// Which items of a basket meet, and with what weight. Both ways of counting ask a Pairing, and know
// no kind of input themselves, so a new pairing is a new file.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "answer/pair_kind.hpp"
#include "base/thread_pool.hpp"
#include "engine/item_filter.hpp"
#include "items/basket_source.hpp"
#include "round/batch.hpp"
#include "round/round.hpp"

namespace crop::internal {

// Of all weights so far.
struct WeightFacts {
  bool integers = true;
  bool any_negative = false;
  bool any_tiny = false;  // a product of two may underflow
};

// The pair occurrences of a batch.
struct Occurrences {
  __extension__ using Wide = unsigned __int128;

  std::uint64_t terms = 0;  // as they are to be added up
  Wide weight = 0;          // with each basket as many as it stands for

  void add(std::uint64_t pairs, double basket_weight) {
    terms += pairs;
    weight += Wide{pairs} * static_cast<std::uint64_t>(basket_weight);
  }
};

class Pairing {
 public:
  explicit Pairing(const ItemFilter& filter) : filter_(filter) {}
  virtual ~Pairing() = default;

  virtual Meeting meeting() const {
    return filter_.focus().empty() ? Meeting::kAll : Meeting::kFocus;
  }
  // Whether the item is of the second class. Not asked under Meeting::kAll.
  virtual bool leads(ItemId id) const { return filter_.is_in_focus(id); }

  // Looks at a batch that has grown.
  virtual Occurrences measure(const Batch& batch, const BasketSource& source) = 0;
  // Bounds the count, or magnitude, of each of the item's pairs in the batch last measured.
  virtual double reach(const Batch& batch, ItemId id) const = 0;
  // No higher than the reach. Asked only where PairKind::has_margins().
  virtual Margins<double> margins(ItemId /*id*/) const { return {}; }
  // Adds those of the batch to `sums`, by id. The result is the same however the batches are cut.
  virtual void add_margins(const Batch& batch, Margins<double>* sums) const {
    for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
      if (batch.count_of(id) == 0) continue;
      const auto [first, second] = margins(id);
      sums[id] = {sums[id].first + first, sums[id].second + second};
    }
  }
  virtual WeightFacts weights() const { return {}; }

 protected:
  const ItemFilter& filter_;
};

// What a pairing works with. All of it must outlive the pairing.
struct PairingTools {
  const ItemFilter& filter;
  const Dictionary& dictionary;
  ThreadPool& pool;
};

// Each two items of a basket, once; with a direction, if some a comes before some b.
std::unique_ptr<Pairing> pair_within_baskets(PairKind kind, const PairingTools& tools);
// Each two places that are near enough, and hold different items.
std::unique_ptr<Pairing> pair_within_windows(PairKind kind, const PairingTools& tools);
// By the product of their values: each two items of a basket, or each row item of an outer product
// with each column item.
std::unique_ptr<Pairing> pair_by_values(PairKind kind, const PairingTools& tools);

// The row or column of each item of a product.
std::vector<std::uint64_t> matrix_indices(std::span<const ItemId> ids,
                                          const Dictionary& dictionary);

}  // namespace crop::internal
