#include "answer/exact_math.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <type_traits>

namespace crop::internal {
namespace {

// 113 bits, and slow. Where the compiler has no such type, a long double is as long.
#ifdef __SIZEOF_FLOAT128__
using Quad = __float128;
#else
using Quad = long double;
#endif

// atanh(v) - v, for a small v.
template <class Real>
Real atanh_beyond(Real v) {
  const Real square = v * v;
  Real sum = 0;
  for (int exponent = 3;; exponent += 2) {
    v *= square;
    const Real next = sum + v / exponent;
    if (next == sum) return sum;
    sum = next;
  }
}

// ln((1 + v) / (1 - v)).
template <class Real>
Real log_by_series(Real v) {
  return 2 * (v + atanh_beyond(v));
}

template <class Real>
Real natural_log(Real x) {
  if constexpr (std::is_same_v<Real, long double>) {
    return std::log(x);
  } else {
    static const Real log_of_2 = log_by_series(Real{1} / 3);
    const int exponent = std::ilogb(static_cast<double>(x) * std::numbers::sqrt2);
    x *= std::ldexp(1.0, -exponent);
    return exponent * log_of_2 + log_by_series((x - 1) / (x + 1));
  }
}

// The logarithm of a rounded x / y would then have lost too many digits.
bool are_close(Wide x, Wide y) { return 4 * (std::max(x, y) - std::min(x, y)) < x + y; }

template <class Real>
Real quotient(Wide x, Wide y) {
  return static_cast<Real>(x) / static_cast<Real>(y);
}

template <class Real>
Real log_of_ratio(Wide x, Wide y) {
  return are_close(x, y) ? log_by_series(quotient<Real>(x - y, x + y))
                         : natural_log(quotient<Real>(x, y));
}

// seen · ln(seen / expected) + expected - seen. It is never negative, so a sum of these cannot
// cancel as the terms of G² do.
template <class Real>
Real deviance(Wide seen, Wide expected) {
  const auto excess = static_cast<Real>(seen - expected);
  if (seen == 0) return -excess;
  if (!are_close(seen, expected)) {
    return static_cast<Real>(seen) * natural_log(quotient<Real>(seen, expected)) - excess;
  }
  const Real v = quotient<Real>(seen - expected, seen + expected);
  return excess * v + 2 * static_cast<Real>(seen) * atanh_beyond(v);
}

// compute(Real) is off by under 32 epsilons. Mostly a long double then settles the rounding.
template <class Compute>
double rounded_once(const Compute& compute) {
  constexpr long double kError = 32 * std::numeric_limits<long double>::epsilon();
  const long double quick = compute(0.0L);
  const auto rounded = static_cast<double>(quick * (1 - kError));
  if (rounded == static_cast<double>(quick * (1 + kError))) return rounded;
  return static_cast<double>(compute(Quad{0}));
}

}  // namespace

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

double normalised_pmi(Wide c, Wide a, Wide b, Wide n) {
  if (c <= 0 || a <= 0 || b <= 0) return -1;
  if (c >= n) return 1;
  return rounded_once([&]<class Real>(Real /*type*/) {
    return log_of_ratio<Real>(c * n, a * b) / log_of_ratio<Real>(n, c);
  });
}

double signed_log_likelihood_ratio(Wide c, Wide a, Wide b, Wide n) {
  if (std::min(a, b) <= 0 || std::max(a, b) >= n) return 0;
  if (a > b) std::swap(a, b);
  c = std::clamp(c, std::max<Wide>(a + b - n, 0), a);
  const double size = rounded_once([&]<class Real>(Real /*type*/) {
    const Real sum = deviance<Real>(c * n, a * b) + deviance<Real>((a - c) * n, a * (n - b)) +
                     deviance<Real>((b - c) * n, b * (n - a)) +
                     deviance<Real>((n - a - b + c) * n, (n - a) * (n - b));
    return 2 * sum / static_cast<Real>(n);
  });
  return c * n < a * b ? -size : size;
}

double cosine_of_sums(double sum, double squares_a, double squares_b) {
  if (sum == 0) return 0;
  // A Quad holds the product of any two doubles.
  const Quad top = Quad{sum} * sum;
  const Quad bottom = Quad{squares_a} * squares_b;
  if (!(top < bottom)) return std::copysign(1.0, sum);
  const Quad square = top / bottom;
  const double size = square >= std::numeric_limits<double>::min()
                          ? std::sqrt(static_cast<double>(square))
                          : static_cast<double>(std::sqrt(static_cast<long double>(square)));
  return std::copysign(size, sum);
}

}  // namespace crop::internal
