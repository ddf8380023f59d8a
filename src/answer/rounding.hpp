// How far a computed sum of products can be from the true one.
#pragma once

#include <cmath>
#include <limits>

#include "base/bounds.hpp"
#include "base/error.hpp"

namespace crop::internal {

// The error of `terms` products added in any order, whose magnitudes add up to `magnitudes`.
// With unit roundoff u, a value is off by at most 2u, its product by u more, and each addition
// costs at most u times `magnitudes`; counting every u twice covers the higher-order terms, and
// the 2u more of a value that --cosine has scaled. A product that underflows is off by less than
// the smallest normal number.
inline double rounding_error(double magnitudes, std::size_t terms, bool are_whole) {
  if (are_whole && magnitudes < kExactIntegerLimit) return 0;
  if (!std::isfinite(2 * magnitudes)) throw Error("the product overflows double precision");
  const auto steps = static_cast<double>(terms + 5);
  return steps *
         (std::numeric_limits<double>::epsilon() * magnitudes + std::numeric_limits<double>::min());
}

// Of all the values of an input. Counts have the defaults.
struct ValueFacts {
  bool are_whole = true;
  double lowest = 1;      // but for zeros, and no higher than this
  double largest = 0;     // magnitude
  double most_times = 1;  // that one basket stands for
  double slack = 0;       // see BasketWriter::slack()

  bool any_negative() const { return lowest < 0; }
  // And no product is small enough to underflow.
  bool are_positive() const {
    return lowest > 0 && lowest * lowest >= 2 * std::numeric_limits<double>::min();
  }
  // What each term may be off by, beyond rounding_error().
  double term_error() const { return slack == 0 ? 0 : 2 * slack * (largest + slack) * most_times; }
  // The highest count, or magnitude, that is under `value`; but at least 0.
  double just_under(double value) const {
    const double under = std::nextafter(value, 0.0);
    return are_whole ? std::floor(under) : under;
  }
};

}  // namespace crop::internal
