#include "answer/measure.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace crop::internal {
namespace {

constexpr std::array<std::string_view, 8> kNames{"count",   "support", "confidence", "lift",
                                                 "jaccard", "cosine",  "leverage",   "pmi"};

// Holds the product of any two counts.
using Wide = __int128_t;

Wide widen(double count) { return static_cast<std::int64_t>(count); }

// Correctly rounded, so equal fractions agree and a larger fraction is never a smaller double.
double ratio(Wide numerator, Wide denominator) {
  if (numerator == 0 || denominator <= 0) return 0;
  const Wide size = numerator < 0 ? -numerator : numerator;
  constexpr Wide kExact = Wide{1} << 53;
  if (size <= kExact && denominator <= kExact) {
    return static_cast<double>(static_cast<std::int64_t>(numerator)) /
           static_cast<double>(static_cast<std::int64_t>(denominator));
  }
  // Long division, until the remainder can stand as one bit below those that decide the rounding.
  constexpr int kStep = 20;
  Wide quotient = size / denominator;
  Wide remainder = size % denominator;
  int exponent = 0;
  for (; quotient < 4 * kExact; exponent -= kStep) {
    remainder <<= kStep;
    quotient = quotient << kStep | remainder / denominator;
    remainder %= denominator;
  }
  const double value =
      std::ldexp(static_cast<double>(quotient | (remainder != 0 ? 1 : 0)), exponent);
  return numerator < 0 ? -value : value;
}

// The pair count at which the measure peaks, when the items are as rare as that count allows.
double peak_count(Measure measure, double least_a, double least_b, double baskets) {
  switch (measure) {
    case Measure::kLift:
    case Measure::kPmi:
      return std::max({1.0, least_a, least_b});
    case Measure::kLeverage:
      return std::max({std::floor(baskets / 2), least_a, least_b});
    default:
      return baskets;
  }
}

}  // namespace

std::string_view name_of(Measure measure) { return kNames[static_cast<std::size_t>(measure)]; }

std::optional<Measure> measure_named(std::string_view name) {
  const auto* found = std::find(kNames.begin(), kNames.end(), name);
  if (found == kNames.end()) return std::nullopt;
  return static_cast<Measure>(found - kNames.begin());
}

double measure_value(Measure measure, double pair, double item_a, double item_b, double baskets) {
  const Wide c = widen(pair);
  const Wide a = widen(item_a);
  const Wide b = widen(item_b);
  const Wide n = widen(baskets);
  switch (measure) {
    case Measure::kCount:
      break;
    case Measure::kSupport:
      return ratio(c, n);
    case Measure::kConfidence:
      return ratio(c, a);
    case Measure::kLift:
      return ratio(c * n, a * b);
    case Measure::kJaccard:
      return ratio(c, a + b - c);
    case Measure::kCosine:
      return std::sqrt(ratio(c * c, a * b));
    case Measure::kLeverage:
      return ratio(c * n - a * b, n * n);
    case Measure::kPmi:
      return std::log2(ratio(c * n, a * b));
  }
  return pair;
}

// Every measure rises with the pair's count and falls with its items' counts.
Bounds measure_bounds(Measure measure, Bounds pair, Bounds item_a, Bounds item_b, double baskets) {
  if (measure == Measure::kCount) return pair;
  if (measure == Measure::kSupport) item_a = item_b = {0, baskets};
  const double most_a = std::min(item_a.upper, baskets);
  const double most_b = std::min(item_b.upper, baskets);
  const double lower = measure_value(measure, pair.lower, most_a, most_b, baskets);
  if (pair.tight() && item_a.tight() && item_b.tight()) return {lower, lower};

  const double peak = peak_count(measure, item_a.lower, item_b.lower, baskets);
  const double count = std::max(pair.lower, std::min({peak, pair.upper, most_a, most_b}));
  return {lower, measure_value(measure, count, std::max(item_a.lower, count),
                               std::max(item_b.lower, count), baskets)};
}

}  // namespace crop::internal
