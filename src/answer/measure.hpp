// Measures of association, from a pair's count, its items' counts and the population: see
// Margins and PairKind::population().
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/bounds.hpp"

namespace crop::internal {

enum class Measure : std::uint8_t {
  kCount,
  kSupport,
  kConfidence,
  kLift,
  kJaccard,
  kCosine,
  kLeverage,
  kPmi,
  kDice,
  kNpmi,
  kLlr,
  kConviction,
  kP,  // its value is the significance; see fisher.hpp
  // These are only shown.
  kQ,
  kCountA,
  kCountB,
  kExpected,
};

// What `--measures all` stands for.
inline constexpr std::array kAllMeasures{
    Measure::kSupport, Measure::kConfidence, Measure::kLift,      Measure::kJaccard,
    Measure::kCosine,  Measure::kLeverage,   Measure::kPmi,       Measure::kDice,
    Measure::kNpmi,    Measure::kLlr,        Measure::kConviction};

// And `--measures counts`.
inline constexpr std::array kCountsOfItems{Measure::kCountA, Measure::kCountB, Measure::kExpected};

std::string_view name_of(Measure measure);
// Of those that can rank.
std::optional<Measure> measure_named(std::string_view name);

// Such a measure is of a -> b; swap the items for b -> a.
inline bool has_direction(Measure measure) {
  return measure == Measure::kConfidence || measure == Measure::kConviction;
}

// Equal values give equal doubles, so ties are true ties.
double measure_value(Measure measure, double pair, double item_a, double item_b, double population);

struct Counts {
  double pair, item_a, item_b;
  bool operator==(const Counts&) const = default;
};

// The counts within the given bounds at which the measure is least, and most.
std::array<Counts, 2> measure_extremes(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                                       double population);

// Contains measure_value() of all counts within the given bounds, and is tight where they all are.
Bounds measure_bounds(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                      double population);

// The same, to be shown as bounds: a root or a logarithm is rounded outward, so that they contain
// the true value however it is computed.
Bounds measure_enclosure(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                         double population);

// The same two for cosine_of_sums(), the one measure of values.
Bounds value_cosine_bounds(Bounds value, Bounds squares_a, Bounds squares_b);
Bounds value_cosine_enclosure(Bounds value, Bounds squares_a, Bounds squares_b);

}  // namespace crop::internal
