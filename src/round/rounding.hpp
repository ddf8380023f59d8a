// How far a computed sum of products can be from the true one.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>

#include "base/bounds.hpp"
#include "base/error.hpp"

namespace crop::internal {

// The error of `terms` products added in any order, whose magnitudes add up to `magnitudes`.
// With unit roundoff u, a weight is off by at most 2u, its product by u more, and each addition
// costs at most u times `magnitudes`; counting every u twice covers the higher-order terms, and
// the 2u more of a weight that --cosine has scaled. A product that underflows is off by less than
// the smallest normal number.
inline double rounding_error(double magnitudes, std::size_t terms, bool integer_weights) {
  if (integer_weights && magnitudes < kExactIntegerLimit) return 0;
  if (!std::isfinite(2 * magnitudes)) throw Error("the product overflows double precision");
  const auto steps = static_cast<double>(terms + 5);
  return steps *
         (std::numeric_limits<double>::epsilon() * magnitudes + std::numeric_limits<double>::min());
}

}  // namespace crop::internal
