#include "answer/measure.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "answer/bulk_measures.hpp"
#include "answer/exact_math.hpp"
#include "answer/fisher.hpp"
#include "answer/fixed_log.hpp"

namespace crop::internal {
namespace {

constexpr auto kNames = std::to_array<std::string_view>(
    {"count", "support", "confidence", "lift", "jaccard", "cosine", "leverage", "pmi", "dice",
     "npmi", "llr", "conviction", "p", "q", "count_a", "count_b", "expected"});

constexpr double kExactInProducts = 1 << 26;

// The pair count at which the measure peaks, when the items are as rare as that count allows.
double peak_count(Measure measure, double least_a, double least_b, double population) {
  switch (measure) {
    case Measure::kLift:
    case Measure::kPmi:
      return std::max({1.0, least_a, least_b});
    case Measure::kLeverage:
    case Measure::kLlr:
    case Measure::kP:
      return std::max({std::floor(population / 2), least_a, least_b});
    default:
      return population;
  }
}

// llr falls with the items' counts only until no basket is left that has neither item. From there
// it rises to 0, and along that edge it is least where the two counts are most alike.
Counts least_llr_on_edge(double pair, Bounds a, Bounds b, double population) {
  const double sum = population + pair;
  if (a.lower + b.lower >= sum) return {pair, a.lower, b.lower};
  const double first = std::min(std::max({std::floor(sum / 2), a.lower, sum - b.upper}),
                                std::min(a.upper, sum - b.lower));
  return {pair, first, sum - first};
}

double quotient_of(Wide numerator, Wide denominator) { return ratio(numerator, denominator); }
double quotient_of(double numerator, double denominator) {
  return numerator == 0 || denominator <= 0 ? 0 : numerator / denominator;
}

// `Whole` holds the product of any two of the counts.
template <class Whole>
[[gnu::always_inline]] inline double value_of(Measure measure, Whole c, Whole a, Whole b, Whole n,
                                              KnownLogs logs = {}) {
  const auto wide = [](Whole count) { return Wide{static_cast<std::int64_t>(count)}; };
  switch (measure) {
    case Measure::kCount:
    case Measure::kQ:
      break;
    case Measure::kSupport:
      return quotient_of(c, n);
    case Measure::kConfidence:
      return quotient_of(c, a);
    case Measure::kLift:
      return quotient_of(c * n, a * b);
    case Measure::kJaccard:
      return quotient_of(c, a + b - c);
    case Measure::kCosine:
      return std::sqrt(quotient_of(c * c, a * b));
    case Measure::kLeverage:
      return quotient_of(c * n - a * b, n * n);
    case Measure::kPmi:
      return std::log2(quotient_of(c * n, a * b));
    case Measure::kDice:
      return quotient_of(2 * c, a + b);
    case Measure::kNpmi:
      return normalised_pmi(wide(c), wide(a), wide(b), wide(n), logs);
    case Measure::kLlr:
      return signed_log_likelihood_ratio(wide(c), wide(a), wide(b), wide(n), logs);
    case Measure::kConviction:
      return c >= a ? kInfinity : quotient_of(a * (n - b), n * (a - c));
    case Measure::kP:
      return significance_of_more(static_cast<double>(c), static_cast<double>(a),
                                  static_cast<double>(b), static_cast<double>(n));
    case Measure::kCountA:
      return static_cast<double>(a);
    case Measure::kCountB:
      return static_cast<double>(b);
    case Measure::kExpected:
      return quotient_of(a * b, n);
  }
  return static_cast<double>(c);
}

double below(double value) { return std::nextafter(value, -kInfinity); }
double above(double value) { return std::nextafter(value, kInfinity); }

Bounds within_one(Bounds bounds) {
  return {std::max(bounds.lower, -1.0), std::min(bounds.upper, 1.0)};
}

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
  const auto measure = static_cast<Measure>(found - kNames.begin());
  return measure <= Measure::kP ? std::optional(measure) : std::nullopt;
}

double measure_value(Measure measure, double pair, double item_a, double item_b,
                     double population) {
  if (std::max({pair, item_a, item_b, population}) <= kExactInProducts) {
    return value_of(measure, pair, item_a, item_b, population);
  }
  return value_of(measure, widen(pair), widen(item_a), widen(item_b), widen(population));
}

BulkMeasures::BulkMeasures(double population, std::size_t logarithms) : population_(population) {
  // Each value takes several logarithms. The table is read mostly near its ends, so it may be
  // large.
  constexpr double kMostLogs = 1 << 22;
  if (population > std::min(static_cast<double>(logarithms), kMostLogs)) return;
  logs_.resize(static_cast<std::size_t>(population) + 1);
  for (std::size_t count = 1; count < logs_.size(); ++count) logs_[count] = fixed_log::of(count);
}

void BulkMeasures::compute(Measure measure, const double* pairs, const double* items_a,
                           const double* items_b, std::span<double> values) const {
  const double n = population_;
  const auto loop_of = [&]<std::size_t kMeasure>() {
    for (std::size_t at = 0; at < values.size(); ++at) {
      const double c = pairs[at];
      const double a = items_a[at];
      const double b = items_b[at];
      values[at] = std::max(std::max(c, n), std::max(a, b)) <= kExactInProducts
                       ? value_of(Measure{kMeasure}, c, a, b, n, logs_)
                       : measure_value(measure, c, a, b, n);
    }
  };
  // Each measure has a loop of its own, with no choice left in it.
  [&]<std::size_t... kEach>(std::index_sequence<kEach...>) {
    ((measure == Measure{kEach} ? loop_of.template operator()<kEach>() : void()), ...);
  }
  (std::make_index_sequence<kNames.size()>());
}

// Every measure rises with the pair's count and falls with its items' counts, but for llr where
// those are so high that the pair's count could not be lower.
std::array<Counts, 2> measure_extremes(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                                       double population) {
  if (measure >= Measure::kCountA) {
    return {Counts{0, item_a.lower, item_b.lower},
            Counts{0, std::min(item_a.upper, population), std::min(item_b.upper, population)}};
  }
  if (measure == Measure::kSupport) item_a = item_b = {0, population};
  const double most_a = std::min(item_a.upper, population);
  const double most_b = std::min(item_b.upper, population);
  const Counts least{pair.lower, most_a, most_b};
  if (pair.tight() && item_a.tight() && item_b.tight()) return {least, least};

  const double peak = peak_count(measure, item_a.lower, item_b.lower, population);
  const double count = std::max(pair.lower, std::min({peak, pair.upper, most_a, most_b}));
  const Counts most{count, std::max(item_a.lower, count), std::max(item_b.lower, count)};
  if (measure != Measure::kLlr || most_a + most_b <= population + pair.lower) return {least, most};

  const auto llr = [&](const Counts& at) {
    return measure_value(measure, at.pair, at.item_a, at.item_b, population);
  };
  return {least_llr_on_edge(pair.lower, {item_a.lower, most_a}, {item_b.lower, most_b}, population),
          std::ranges::max(most, Counts{count, most_a, most_b}, {}, llr)};
}

Bounds measure_bounds(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                      double population) {
  if (measure == Measure::kCount) return pair;
  const auto value = [&](const Counts& at) {
    return measure_value(measure, at.pair, at.item_a, at.item_b, population);
  };
  const auto [least, most] = measure_extremes(measure, pair, item_a, item_b, population);
  const double lower = value(least);
  return {lower, least == most ? lower : value(most)};
}

Bounds measure_enclosure(Measure measure, Bounds pair, Bounds item_a, Bounds item_b,
                         double population) {
  if (measure != Measure::kPmi && measure != Measure::kCosine) {
    const Bounds bounds = measure_bounds(measure, pair, item_a, item_b, population);
    if (measure == Measure::kP && !bounds.tight()) {
      constexpr double kLastDigit = 1e-10;  // of those that are shown
      return {std::max(bounds.lower * (1 - kLastDigit) - kLastDigit, 0.0),
              bounds.upper * (1 + kLastDigit) + kLastDigit};
    }
    if (measure != Measure::kNpmi && measure != Measure::kLlr) return bounds;
    const Bounds wider{bounds.lower == 0 ? 0 : below(bounds.lower),
                       bounds.upper == 0 ? 0 : above(bounds.upper)};
    return measure == Measure::kLlr ? wider : within_one(wider);
  }
  const auto enclose = [&](const Counts& at) {
    const Wide c = widen(at.pair);
    const Wide items = widen(at.item_a) * widen(at.item_b);
    return measure == Measure::kPmi ? enclose_logarithm(c * widen(population), items)
                                    : enclose_root(c * c, items);
  };
  const auto [least, most] = measure_extremes(measure, pair, item_a, item_b, population);
  return {enclose(least).lower, enclose(most).upper};
}

Bounds value_cosine_bounds(Bounds value, Bounds squares_a, Bounds squares_b) {
  const auto cosine = [&](double sum, bool nearest_zero) {
    return nearest_zero ? cosine_of_sums(sum, squares_a.upper, squares_b.upper)
                        : cosine_of_sums(sum, squares_a.lower, squares_b.lower);
  };
  return {cosine(value.lower, value.lower > 0), cosine(value.upper, value.upper < 0)};
}

Bounds value_cosine_enclosure(Bounds value, Bounds squares_a, Bounds squares_b) {
  const Bounds bounds = value_cosine_bounds(value, squares_a, squares_b);
  return within_one({value.lower == 0 ? 0 : below(below(bounds.lower)),
                     value.upper == 0 ? 0 : above(above(bounds.upper))});
}

}  // namespace crop::internal
