#include "answer/exact_math.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>
#include <type_traits>

#include "answer/fixed_log.hpp"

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

// The double that all within this share of the value round to, if there is one.
template <class Real>
std::optional<double> settled(Real value, Real error) {
  const auto rounded = static_cast<double>(value * (1 - error));
  return rounded == static_cast<double>(value * (1 + error)) ? std::optional(rounded)
                                                             : std::nullopt;
}

// compute(Real) is off by under 32 epsilons. Mostly a long double then settles the rounding.
template <class Compute>
double rounded_once(const Compute& compute) {
  constexpr long double kError = 32 * std::numeric_limits<long double>::epsilon();
  const std::optional<double> quick = settled(compute(0.0L), kError);
  return quick ? *quick : static_cast<double>(compute(Quad{0}));
}

// The next two are for counts that have a fixed_log. They give the same doubles in a tenth of the
// time, which was most of that of a report with all measures, or nothing where too much cancels.

// A sum of logarithms that is this large is known to 2^-66 of its size.
constexpr Wide kLeastLogSum = Wide{4 * fixed_log::kError} << 66;

long double as_long_double(Wide sum) {
  return static_cast<long double>(static_cast<std::int64_t>(sum >> 63)) * 0x1p63L +
         static_cast<long double>(static_cast<std::int64_t>(sum & INT64_MAX));
}

template <class Log>
std::optional<double> npmi_by_fixed_logs(std::uint64_t c, std::uint64_t a, std::uint64_t b,
                                         std::uint64_t n, const Log& log) {
  const fixed_log::Units of_c = log(c);
  const fixed_log::Units of_n = log(n);
  const auto pmi = static_cast<Wide>(of_c + of_n - log(a) - log(b));
  const auto surprise = static_cast<Wide>(of_n - of_c);
  const Wide smaller = std::min(pmi < 0 ? -pmi : pmi, surprise);
  if (smaller < kLeastLogSum) return std::nullopt;
  constexpr long double kError = 3 * std::numeric_limits<long double>::epsilon() + 0x1p-65L;
  if (const auto quick = settled(as_long_double(pmi) / as_long_double(surprise), kError))
    return quick;
  return settled(quotient<Quad>(pmi, surprise), quotient<Quad>(8 * fixed_log::kError + 1, smaller));
}

// G² is twice the sum of x ln x over the table's cells and its total, less that over its margins.
template <class Log>
std::optional<double> g_squared_by_fixed_logs(std::uint64_t c, std::uint64_t a, std::uint64_t b,
                                              std::uint64_t n, const Log& log) {
  const std::array<std::uint64_t, 9> counts{c, a - c, b - c, n + c - a - b, n, a, b, n - a, n - b};
  fixed_log::Units sum = 0;
#pragma GCC unroll 9
  for (std::size_t at = 0; at < counts.size(); ++at) {
    const fixed_log::Units term = counts[at] * log(std::max<std::uint64_t>(counts[at], 1));
    sum += at < 5 ? term : -term;
  }
  const auto half = static_cast<Wide>(sum);
  const Wide error = 4 * n * fixed_log::kError;
  const auto least = static_cast<double>(half - error);
  if (least != static_cast<double>(half + error)) return std::nullopt;
  return least * 0x1p-97;
}

// Calls `compute` with the quickest way to the logarithms of counts up to `most`, if there is one.
template <class Compute>
std::optional<double> with_fixed_logs(Wide most, KnownLogs known, const Compute& compute) {
  if (most < std::ssize(known))
    return compute([known](std::uint64_t count) { return known[count]; });
  if (most > fixed_log::kMostCount) return std::nullopt;
  return compute([](std::uint64_t count) { return fixed_log::of(count); });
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

double normalised_pmi(Wide c, Wide a, Wide b, Wide n, KnownLogs logs) {
  if (c <= 0 || a <= 0 || b <= 0) return -1;
  if (c >= n) return 1;
  const std::optional<double> quick =
      with_fixed_logs(std::max({a, b, n}), logs,
                      [&](const auto& log) { return npmi_by_fixed_logs(c, a, b, n, log); });
  if (quick) return *quick;
  return rounded_once([&]<class Real>(Real /*type*/) {
    return log_of_ratio<Real>(c * n, a * b) / log_of_ratio<Real>(n, c);
  });
}

double signed_log_likelihood_ratio(Wide c, Wide a, Wide b, Wide n, KnownLogs logs) {
  if (std::min(a, b) <= 0 || std::max(a, b) >= n) return 0;
  if (a > b) std::swap(a, b);
  c = std::clamp(c, std::max<Wide>(a + b - n, 0), a);
  std::optional<double> size = with_fixed_logs(
      n, logs, [&](const auto& log) { return g_squared_by_fixed_logs(c, a, b, n, log); });
  if (!size)
    size = rounded_once([&]<class Real>(Real /*type*/) {
      const Real sum = deviance<Real>(c * n, a * b) + deviance<Real>((a - c) * n, a * (n - b)) +
                       deviance<Real>((b - c) * n, b * (n - a)) +
                       deviance<Real>((n - a - b + c) * n, (n - a) * (n - b));
      return 2 * sum / static_cast<Real>(n);
    });
  return c * n < a * b ? -*size : *size;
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
