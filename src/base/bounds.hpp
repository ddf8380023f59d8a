// An interval that contains a true value. Counts are held as doubles too: they are exact up to
// 2^53, far beyond any stream, and so counts and real weights share one engine.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace crop::internal {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kExactIntegerLimit = 9007199254740992.0;  // 2^53

// a + b, rounded upwards. An exact sum is left as it is (Knuth's two-sum finds the error).
inline double add_up(double a, double b) {
  const double sum = a + b;
  const double b_part = sum - a;
  const double error = (a - (sum - b_part)) + (b - b_part);
  return error > 0 ? std::nextafter(sum, kInfinity) : sum;
}

inline double add_down(double a, double b) { return 0.0 - add_up(-a, -b); }

struct Bounds {
  double lower = 0;
  double upper = 0;

  static Bounds around(double value, double error) {
    return error == 0 ? Bounds{value, value}
                      : Bounds{add_down(value, -error), add_up(value, error)};
  }

  bool tight() const { return lower == upper; }

  // Bounds on the absolute value.
  Bounds magnitude() const { return {std::max(0.0, std::max(lower, -upper)), largest()}; }
  double largest() const { return std::max(upper, -lower); }

  Bounds operator+(Bounds other) const {
    return {add_down(lower, other.lower), add_up(upper, other.upper)};
  }

  bool operator==(const Bounds&) const = default;
};

}  // namespace crop::internal
