// The count that a pair needs to reach some value of a measure, by the count of its second item.
// It is a quick test that errs only by letting a pair through.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "answer/measure.hpp"

namespace crop::internal {

struct Hurdle {
  // In the place of the line, for npmi, llr and p.
  struct Curve {
    Measure measure = Measure::kCount;
    double value = 0;
    double item_a = 0;
    double population = 0;
    bool is_for_fewer = false;  // of p; least_count() is then of no use, and infinite
    double most_p = 0;

    bool is_used() const { return measure != Measure::kCount; }
    bool is_cleared(double pair, double item_b) const;
    double least_count(double item_b) const;
  };

  double slope = 0;
  double offset = 0;
  double capped_slope = 0;  // adds to the slope, as far as the item's count is under the cap
  double cap = 0;
  bool squared = false;  // the line gives the square of the count
  Curve curve{};

  bool is_cleared(double pair, double item_b) const {
    if (curve.is_used()) return curve.is_cleared(pair, item_b);
    return (squared ? pair * pair : pair) >= line(item_b);
  }
  // It also holds for every higher `item_b`.
  double least_count(double item_b) const {
    if (curve.is_used()) return curve.least_count(item_b);
    return squared ? std::sqrt(line(item_b)) : line(item_b);
  }
  // A factor that leaves the line of `unit` nowhere above this one.
  double share_of(const Hurdle& unit) const {
    if (curve.is_used() || squared != unit.squared || offset < 0 || unit.capped_slope != 0)
      return 0;
    const double of_slope = slope / unit.slope;
    return unit.offset > 0 ? std::min(of_slope, offset / unit.offset) : of_slope;
  }

  double line(double item_b) const {
    return slope * item_b + capped_slope * std::min(item_b, cap) + offset;
  }
};

Hurdle measure_hurdle(Measure measure, double value, double item_a, double population);

// For a p: see fisher.hpp.
Hurdle significance_hurdle(double value, double item_a, double population, bool is_for_fewer);

// The same for the better direction of a measure that has one.
Hurdle either_way_hurdle(Measure measure, double value, double item_a, double population);

}  // namespace crop::internal
