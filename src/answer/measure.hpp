// Measures of association, from a pair's count, its items' counts and the number of baskets.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/bounds.hpp"

namespace crop::internal {

enum class Measure : std::uint8_t {
  kCount,
  kSupport,
  kConfidence,  // of a -> b; swap the items for b -> a
  kLift,
  kJaccard,
  kCosine,
  kLeverage,
  kPmi,
};

std::string_view name_of(Measure measure);
std::optional<Measure> measure_named(std::string_view name);

// Equal fractions give equal doubles, so ties are true ties.
double measure_value(Measure measure, double pair, double item_a, double item_b, double baskets);

// The count that a pair needs to reach some value of a measure, by the count of its second item.
// It is a quick test that errs only by letting a pair through.
struct Hurdle {
  double slope = 0;
  double offset = 0;
  double cap = kInfinity;  // on the item's count
  bool squared = false;    // the line gives the square of the count

  bool is_cleared(double pair, double item_b) const {
    return (squared ? pair * pair : pair) >= line(item_b);
  }
  // It never falls as `item_b` rises.
  double least_count(double item_b) const {
    return squared ? std::sqrt(line(item_b)) : line(item_b);
  }
  double line(double item_b) const { return slope * std::min(item_b, cap) + offset; }
};

Hurdle measure_hurdle(Measure measure, double value, double item_a, double baskets);

// Contains measure_value() of all counts within the given bounds, and is tight where they all are.
Bounds measure_bounds(Measure measure, Bounds pair, Bounds item_a, Bounds item_b, double baskets);

// The same, to be shown as bounds: a root or a logarithm is rounded outward, so that they contain
// the true value however it is computed.
Bounds measure_enclosure(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                         double baskets);

}  // namespace crop::internal
