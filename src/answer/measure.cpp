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

struct Counts {
  double pair, item_a, item_b;
  bool operator==(const Counts&) const = default;
};

// The counts at which the measure is least and most. Every measure rises with the pair's count and
// falls with its items' counts.
std::array<Counts, 2> extremes(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                               double baskets) {
  if (measure == Measure::kSupport) item_a = item_b = {0, baskets};
  const double most_a = std::min(item_a.upper, baskets);
  const double most_b = std::min(item_b.upper, baskets);
  const Counts least{pair.lower, most_a, most_b};
  if (pair.tight() && item_a.tight() && item_b.tight()) return {least, least};

  const double peak = peak_count(measure, item_a.lower, item_b.lower, baskets);
  const double count = std::max(pair.lower, std::min({peak, pair.upper, most_a, most_b}));
  return {least, {count, std::max(item_a.lower, count), std::max(item_b.lower, count)}};
}

double below(double value) { return std::nextafter(value, -kInfinity); }
double above(double value) { return std::nextafter(value, kInfinity); }

// Contains log₂ of the fraction, if the libm is right to within two units in the last place.
Bounds enclose_logarithm(Wide numerator, Wide denominator) {
  const double value = ratio(numerator, denominator);
  if (value == 0) return {-kInfinity, -kInfinity};
  const int exponent = std::ilogb(value);
  const Wide smaller = std::min(numerator, denominator);
  if (value == std::ldexp(1.0, exponent) &&
      smaller << std::abs(exponent) == std::max(numerator, denominator)) {
    return {static_cast<double>(exponent), static_cast<double>(exponent)};
  }
  return {below(below(std::log2(below(value)))), above(above(std::log2(above(value))))};
}

// Contains the square root of a fraction from 0 to 1.
Bounds enclose_root(Wide numerator, Wide denominator) {
  const double value = ratio(numerator, denominator);
  if (value == 0 || numerator == denominator) return {value, value};
  return {below(std::sqrt(below(value))), std::min(1.0, above(std::sqrt(above(value))))};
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

// Each is the measure's formula, solved for the pair's count.
Hurdle measure_hurdle(Measure measure, double value, double item_a, double baskets) {
  constexpr double kMargin = 1e-9;  // far more than all rounding, here and in the measure
  value -= kMargin * std::abs(value);
  const double share = item_a / baskets * (1 - kMargin);
  switch (measure) {
    case Measure::kCount:
      break;
    case Measure::kSupport:
      return {.offset = value * baskets};
    case Measure::kConfidence:
      return {.offset = value * item_a};
    case Measure::kLift:
      return {.slope = value * share};
    case Measure::kJaccard:
      return {.slope = value / (1 + value), .offset = value / (1 + value) * item_a};
    case Measure::kCosine:
      return {.slope = value * value * item_a, .squared = true};
    case Measure::kLeverage:
      return {.slope = share, .offset = value * baskets};
    case Measure::kPmi:
      return {.slope = std::exp2(value) * share};
  }
  return {.offset = value};
}

Bounds measure_bounds(Measure measure, Bounds pair, Bounds item_a, Bounds item_b, double baskets) {
  if (measure == Measure::kCount) return pair;
  const auto value = [&](const Counts& at) {
    return measure_value(measure, at.pair, at.item_a, at.item_b, baskets);
  };
  const auto [least, most] = extremes(measure, pair, item_a, item_b, baskets);
  const double lower = value(least);
  return {lower, least == most ? lower : value(most)};
}

Bounds measure_enclosure(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                         double baskets) {
  if (measure != Measure::kPmi && measure != Measure::kCosine)
    return measure_bounds(measure, pair, item_a, item_b, baskets);
  const auto enclose = [&](const Counts& at) {
    const Wide c = widen(at.pair);
    const Wide items = widen(at.item_a) * widen(at.item_b);
    return measure == Measure::kPmi ? enclose_logarithm(c * widen(baskets), items)
                                    : enclose_root(c * c, items);
  };
  const auto [least, most] = extremes(measure, pair, item_a, item_b, baskets);
  return {enclose(least).lower, enclose(most).upper};
}

}  // namespace crop::internal
