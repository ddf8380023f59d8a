#include "answer/question.hpp"

#include "answer/exact_math.hpp"
#include "answer/fisher.hpp"

namespace crop::internal {
namespace {

Fraction::Wide whole(double count) { return static_cast<std::uint64_t>(widen(count)); }

bool has_confidence(const Question& question, const Counts& at) {
  const bool is_reversed = question.takes_either_way(Measure::kConfidence) && at.item_b < at.item_a;
  return question.min_confidence.is_reached_by(whole(at.pair),
                                               whole(is_reversed ? at.item_b : at.item_a));
}

bool has_lift(const Question& question, const Counts& at) {
  return question.min_lift.is_reached_by(whole(at.pair) * whole(question.population),
                                         whole(at.item_a) * whole(at.item_b));
}

bool passes_test(const Question& question, const Counts& at) {
  if (question.negative &&
      whole(at.pair) * whole(question.population) >= whole(at.item_a) * whole(at.item_b)) {
    return false;
  }
  return question.least_significance == 0 ||
         question.significance(at) >= question.least_significance;
}

}  // namespace

double Question::significance(const Counts& counts) const {
  const auto of_tail = negative ? significance_of_fewer : significance_of_more;
  return of_tail(counts.pair, counts.item_a, counts.item_b, population);
}

double Question::score(double count, double item_a, double item_b) const {
  if (ranks_by_count()) return std::abs(count);
  if (kind.weighted) return cosine_of_sums(count, item_a, item_b);
  if (rank_by == Measure::kP) return significance({count, item_a, item_b});
  if (rank_by == Measure::kConfidence && takes_either_way(rank_by))
    return count / std::min(item_a, item_b);
  const double forward = measure_value(rank_by, count, item_a, item_b, population);
  if (!takes_either_way(rank_by)) return forward;
  // NOLINTNEXTLINE(readability-suspicious-call-argument): it is the other direction
  return std::max(forward, measure_value(rank_by, count, item_b, item_a, population));
}

Bounds Question::score(Bounds count, Bounds item_a, Bounds item_b) const {
  if (ranks_by_count()) return count.magnitude();
  if (kind.weighted) return value_cosine_bounds(count, item_a, item_b);
  const auto [least, most] = measure_extremes(rank_by, count, item_a, item_b, population);
  const double lower = score(least.pair, least.item_a, least.item_b);
  return {lower, least == most ? lower : score(most.pair, most.item_a, most.item_b)};
}

Hurdle Question::hurdle(Measure measure, double value, double item_a) const {
  if (measure == Measure::kP) return significance_hurdle(value, item_a, population, negative);
  const auto make = takes_either_way(measure) ? either_way_hurdle : measure_hurdle;
  return make(measure, value, item_a, population);
}

Hurdle Question::rough_hurdle(double item_a) const {
  const Hurdle unit = hurdle(1, item_a);
  return unit.curve.is_used() ? hurdle(Measure::kCosine, 1, item_a) : unit;
}

bool Question::meets_thresholds(const Counts& counts) const {
  return has_confidence(*this, counts) && has_lift(*this, counts) && passes_test(*this, counts);
}

Question::Prospect Question::meets_thresholds(Bounds count, Bounds item_a, Bounds item_b) const {
  if (!has_measure_thresholds()) return {true, true};
  const auto confidence = measure_extremes(Measure::kConfidence, count, item_a, item_b, population);
  const auto lift = measure_extremes(Measure::kLift, count, item_a, item_b, population);
  const auto test = measure_extremes(Measure::kP, count, item_a, item_b, population);
  const auto meets_at = [&](std::size_t extreme) {
    return has_confidence(*this, confidence[extreme]) && has_lift(*this, lift[extreme]) &&
           passes_test(*this, test[extreme]);
  };
  const bool surely = meets_at(0);
  return {surely, surely || meets_at(1)};
}

}  // namespace crop::internal
