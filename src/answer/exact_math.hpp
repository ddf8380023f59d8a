// Functions whose true value is rounded only once. So equal values give equal doubles, a larger
// value is never a smaller double, and no result depends on the processor.
#pragma once

#include <cstdint>
#include <span>

namespace crop::internal {

// Holds the product of any two counts.
using Wide = __int128_t;

inline Wide widen(double count) { return static_cast<std::int64_t>(count); }

// 0 if the denominator is not positive.
double ratio(Wide numerator, Wide denominator);

// By count, as far as a caller has fixed_log::of() at hand. It only saves time.
using KnownLogs = std::span<const __uint128_t>;

// For a pair's count c, its items' counts a and b, and a population of n.
double normalised_pmi(Wide c, Wide a, Wide b, Wide n, KnownLogs logs = {});
// G², with the sign of cn - ab. A count that the 2×2 table cannot hold is taken as the nearest that
// it can: a directed pair may come in fewer than a + b - n baskets.
double signed_log_likelihood_ratio(Wide c, Wide a, Wide b, Wide n, KnownLogs logs = {});

// sum / √(squares_a · squares_b), from -1 to 1. What is rounded once is its square.
double cosine_of_sums(double sum, double squares_a, double squares_b);

}  // namespace crop::internal
