// Which items of a basket meet, and with what weight. Both ways of counting ask a Pairing, and know
// no kind of input themselves, so a new pairing is a new file.
#pragma once

#include <cstdint>
#include <memory>

#include "answer/question.hpp"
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

class Pairing {
 public:
  virtual ~Pairing() = default;

  virtual Meeting meeting() const = 0;
  // Whether the item is of the second class. Not asked under Meeting::kAll.
  virtual bool leads(ItemId id) const = 0;

  // Looks at a batch that has grown, and returns its number of pair occurrences.
  virtual std::uint64_t measure(const Batch& batch, const BasketSource& source) = 0;
  // Bounds the count, or magnitude, of each of the item's pairs in the batch last measured.
  virtual double reach(const Batch& batch, ItemId id) const = 0;
  virtual WeightFacts weights() const { return {}; }
};

// Each two items of a basket, or each two of which one is in focus.
std::unique_ptr<Pairing> pair_within_baskets(const ItemFilter& filter);
// Each row item of an outer product with each column item, by the product of their weights.
std::unique_ptr<Pairing> pair_rows_with_columns(const Dictionary& dictionary);

}  // namespace crop::internal
