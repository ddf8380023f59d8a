// The chance of one table is that of Loader's saddle-point form, which has no large terms that
// cancel. The chances of the tables beyond it follow by their ratios.
#include "answer/fisher.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <vector>

#include "answer/exact_math.hpp"

namespace crop::internal {
namespace {

// The baskets with both items, with one of them, and with neither.
struct FourCells {
  double both, only_a, only_b, neither;

  bool operator==(const FourCells&) const = default;
  // How far `both` is above its expected count, times the population.
  double lead() const {
    constexpr double kExactInProducts = 1 << 26;
    if (std::max({both, only_a, only_b, neither}) <= kExactInProducts)
      return both * neither - only_a * only_b;
    return static_cast<double>(widen(both) * widen(neither) - widen(only_a) * widen(only_b));
  }
};

constexpr double kTwoPi = 2 * std::numbers::pi;

// ln k! less Stirling's formula.
double stirling_error(double k) {
  constexpr int kTabled = 32;
  static const auto table = [] {
    std::array<double, kTabled> errors{};
    long double factorial = 1;
    for (int at = 1; at < kTabled; ++at) {
      const long double each = at;
      factorial *= each;
      errors[at] = static_cast<double>(std::log(factorial / std::pow(each, each)) + each -
                                       std::log(2 * std::numbers::pi_v<long double> * each) / 2);
    }
    return errors;
  }();
  if (k < kTabled) return table[static_cast<int>(k)];
  const double inverse = 1 / k;
  const double square = inverse * inverse;
  return inverse *
         (1.0 / 12 - square * (1.0 / 360 - square * (1.0 / 1260 - square * (1.0 / 1680))));
}

// seen · ln(seen / expected) - excess, where `excess` is seen - expected.
double cell_deviance(double seen, double expected, double excess) {
  constexpr double kSmall = 1.0 / 32;
  constexpr int kTerms = 11;
  if (seen == 0) return expected;
  const double share = excess / expected;
  if (std::abs(share) > kSmall) return seen * std::log(seen / expected) - excess;
  constexpr double kTiny = 1.0 / 4096;
  if (std::abs(share) < kTiny)
    return excess * share * (1.0 / 2 - share * (1.0 / 6 - share * (1.0 / 12 - share * (1.0 / 20))));
  double series = 0;
#pragma GCC unroll 11
  for (int k = kTerms; k > 0; --k) series = 1.0 / (k * (k + 1)) - share * series;
  return excess * share * series;
}

// The chance of this table or one with more in `both`, over that of this one.
double tail_over_first(FourCells cells) {
  constexpr double kNegligible = 1e-16;
  double sum = 1;
  for (double term = 1; term > kNegligible * sum; sum += term)
    term *= cells.only_a-- * cells.only_b-- / (++cells.both * ++cells.neither);
  return sum;
}

// -ln of the first of those chances. No margin is 0.
double surprise_from(const FourCells& cells) {
  const auto [both, only_a, only_b, neither] = cells;
  const double n = both + only_a + only_b + neither;
  const std::array margins{both + only_a, both + only_b, neither + only_b, neither + only_a};
  const auto [a, b, not_a, not_b] = margins;
  const double each = 1 / n;
  const double excess = cells.lead() * each;
  double surprise = cell_deviance(both, a * b * each, excess) +
                    cell_deviance(only_a, a * not_b * each, -excess) +
                    cell_deviance(only_b, not_a * b * each, -excess) +
                    cell_deviance(neither, not_a * not_b * each, excess) + stirling_error(n);
  double above = kTwoPi * n;
  const double tail = tail_over_first(cells);
  double below = tail * tail;
  for (const double cell : {both, only_a, only_b, neither}) {
    surprise += stirling_error(cell);
    above *= cell > 0 ? kTwoPi * cell : 1;
  }
  for (const double margin : margins) {
    surprise -= stirling_error(margin);
    below *= kTwoPi * margin;
  }
  return surprise + std::log(above / below) / 2;
}

double significance_of(FourCells cells) {
  // These tables have the same tail, and so must have the same rounding.
  if (cells.both > cells.neither) std::swap(cells.both, cells.neither);
  if (cells.only_a > cells.only_b) std::swap(cells.only_a, cells.only_b);
  if (cells.both <= 0 || cells.only_a < 0) return 0;
  // A tail is summed away from the mean, where its terms fall.
  const FourCells other{cells.only_a + 1, cells.both - 1, cells.neither - 1, cells.only_b + 1};
  const double exact =
      cells.lead() > 0 ? surprise_from(cells) : -std::log1p(-std::exp(-surprise_from(other)));
  return std::floor(exact / kSignificanceStep + 0.5) * kSignificanceStep;
}

// Light pairs are many, but have few different tables, and those come close together.
double remembered_significance(const FourCells& cells) {
  struct Known {
    FourCells cells{};
    double significance = 0;
  };
  constexpr int kBits = 10;
  constexpr double kMostLight = 2;
  if (std::min(cells.both, cells.only_a) > kMostLight) return significance_of(cells);
  thread_local std::vector<Known> table(1 << kBits);
  const auto bits = std::bit_cast<std::uint64_t>(cells.both * 0.7548776662 +
                                                 cells.only_a * 0.5698402910 + cells.only_b);
  Known& known = table[bits * 0x9E3779B97F4A7C15 >> (64 - kBits)];
  if (known.cells != cells) known = {cells, significance_of(cells)};
  return known.significance;
}

}  // namespace

double significance_of_more(double c, double a, double b, double n) {
  return remembered_significance({c, a - c, b - c, (n - a) - (b - c)});
}

double significance_of_fewer(double c, double a, double b, double n) {
  return remembered_significance({a - c, c, (n - a) - (b - c), b - c});
}

double least_significance_for(double p) { return std::max(-std::log(p) - kSignificanceStep, 0.0); }

}  // namespace crop::internal
