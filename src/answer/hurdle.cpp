#include "answer/hurdle.hpp"

#include <numbers>

namespace crop::internal {
namespace {

constexpr double kMargin = 1e-9;  // far more than all rounding, here and in the measure

double lowered(double value) { return value * (value < 0 ? 1 + kMargin : 1 - kMargin); }

// The count at which lift is 1.
double expected_count(double item_a, double item_b, double population) {
  return lowered(item_a * item_b / population);
}

// Bounds G². Of its four cells, the pair's own is computed. The others have at most (O - E)² / E.
double most_g_squared(double pair, double expected, double a, double b, double n) {
  const double excess = pair - expected;
  // log1p is slow, and only needed where the terms cancel.
  const double pmi = excess > expected ? std::log(pair / expected) : std::log1p(excess / expected);
  const double own = pair == 0 ? 0 : pair * pmi;
  const double others = n * (n * (a + b) - a * b) / (a * b * (n - a) * (n - b));
  return 2 * (own - excess + excess * excess * others);
}

bool may_reach_llr(const Hurdle::Curve& curve, double pair, double b) {
  const double expected = expected_count(curve.item_a, b, curve.population);
  return pair > expected &&
         most_g_squared(pair, expected, curve.item_a, b, curve.population) >= curve.value;
}

// A p is at least the chance of just this count. By Stirling's formula, -2 ln of that is at most
// G² + ln(2π · spread) + 2/3. The p of meeting once is at least expected / (1 + expected).
bool may_be_significant(const Hurdle::Curve& curve, double pair, double b) {
  constexpr double kSlack = 2.0 / 3 + 1e-3;
  const double a = curve.item_a;
  const double n = curve.population;
  if (a + b >= n + pair) return true;
  const double expected = a * b / n;
  if (curve.is_for_fewer ? lowered(pair) >= expected : pair <= lowered(expected)) return false;
  if (pair == 1 && !curve.is_for_fewer) return expected <= curve.most_p * (1 + expected);
  const double spread = std::max(pair, 1.0) * n / (n - std::min(a, b));
  return most_g_squared(pair, expected, a, b, n) + kSlack >=
         2 * curve.value - std::log(2 * std::numbers::pi * spread);
}

// Searches upwards from the expected count, and stops when it is within a quarter of the way.
double least_count_to_clear(const Hurdle::Curve& curve, double item_b) {
  const auto may_reach = [&](double pair) {
    return pair > curve.item_a || curve.is_cleared(pair, std::max(item_b, pair));
  };
  double too_low = std::floor(expected_count(curve.item_a, item_b, curve.population));
  double step = 1;
  for (; !may_reach(too_low + step); step *= 2) too_low += step;
  for (int halvings = 0; halvings < 2 && step > 1; ++halvings) {
    step /= 2;
    if (!may_reach(too_low + step)) too_low += step;
  }
  return too_low + 1;
}

}  // namespace

bool Hurdle::Curve::is_cleared(double pair, double item_b) const {
  if (measure == Measure::kP) return may_be_significant(*this, pair, item_b);
  return measure == Measure::kLlr ? may_reach_llr(*this, pair, item_b)
                                  : pair >= least_count(item_b);
}

double Hurdle::Curve::least_count(double item_b) const {
  if (is_for_fewer) return kInfinity;
  if (measure != Measure::kNpmi) return least_count_to_clear(*this, item_b);
  const double chance = item_a * item_b / (population * population);
  return lowered(population * std::pow(chance, 1 / (1 + value)));
}

// Each is the measure's formula, solved for the pair's count.
Hurdle measure_hurdle(Measure measure, double value, double item_a, double population) {
  value = lowered(value);
  const double share = lowered(item_a / population);
  const Hurdle::Curve curve{measure, value, item_a, population};
  switch (measure) {
    case Measure::kSupport:
      return {.offset = value * population};
    case Measure::kConfidence:
      return {.offset = value * item_a};
    case Measure::kLift:
      return {.slope = value * share};
    case Measure::kJaccard:
      return {.slope = value / (1 + value), .offset = value / (1 + value) * item_a};
    case Measure::kCosine:
      return value > 0 ? Hurdle{.slope = value * value * item_a, .squared = true} : Hurdle();
    case Measure::kLeverage:
      return {.slope = share, .offset = value * population};
    case Measure::kPmi:
      return {.slope = std::exp2(value) * share};
    case Measure::kDice:
      return {.slope = value / 2, .offset = value / 2 * item_a};
    case Measure::kNpmi:
      return value > -1 ? Hurdle{.curve = curve} : Hurdle();
    case Measure::kLlr:
      return value > 0 ? Hurdle{.curve = curve} : Hurdle();
    case Measure::kConviction:
      if (value <= 0) return {};
      return {.slope = share / value, .offset = lowered(item_a * (1 - 1 / value))};
    default:
      return {.offset = value};
  }
}

// On the other side of the expected count, p is at least a half.
Hurdle significance_hurdle(double value, double item_a, double population, bool is_for_fewer) {
  if (!is_for_fewer && lowered(value) <= std::numbers::ln2) return {};
  return {.curve = {Measure::kP, lowered(value), item_a, population, is_for_fewer,
                    std::exp(-lowered(value))}};
}

// The offset is a multiple of the count of the item that comes first, which may now be the rarer.
Hurdle either_way_hurdle(Measure measure, double value, double item_a, double population) {
  const Hurdle forward = measure_hurdle(measure, value, item_a, population);
  if (forward.offset < 0) return {};
  return {.slope = forward.slope, .capped_slope = forward.offset / item_a, .cap = item_a};
}

}  // namespace crop::internal
