// Fisher's exact test. A p underflows long before its logarithm does, so it is held as its
// significance, -ln p.
#pragma once

namespace crop::internal {

// Significances are rounded to this step, so that equal p from different tables are true ties.
inline constexpr double kSignificanceStep = 0x1p-40;

// For a pair's count c, its items' counts a and b, and a population of n: the chance of c or more,
// and of c or fewer.
double significance_of_more(double c, double a, double b, double n);
double significance_of_fewer(double c, double a, double b, double n);

// The least significance of a p that is at most `p`, with room for the rounding.
double least_significance_for(double p);

}  // namespace crop::internal
