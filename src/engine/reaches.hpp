// An item's reach bounds the magnitude of each of its pairs in one round. For counts it is the
// item's own count; this finds it for the rows and columns of a product.
#pragma once

#include <cstdint>

#include "items/dictionary.hpp"
#include "round/batch.hpp"

namespace crop::internal {

// An entry is the inner product of a row a and a column b, so it is at most |a|₂|b|₂
// (Cauchy-Schwarz), and at most |a|₁ times b's largest entry.
class Reaches {
 public:
  explicit Reaches(const Dictionary& dictionary)
      : dictionary_(dictionary), norms_(dictionary.id_limit()) {}

  // Returns the number of terms in the batch's outer products.
  std::uint64_t measure(const Batch& batch, bool integer_weights);

  double of(ItemId id) const { return norms_[id].sum; }
  bool is_row(ItemId id) const;
  // In any batch so far.
  bool saw_negative() const { return saw_negative_; }

 private:
  struct Norms {
    double sum;  // of magnitudes, until measure() puts the reach here
    double squares;
  };

  const Dictionary& dictionary_;
  LazyArray<Norms> norms_;
  bool saw_negative_ = false;
};

}  // namespace crop::internal
