// What the user asks of the pairs.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "answer/fraction.hpp"
#include "answer/hurdle.hpp"
#include "answer/measure.hpp"
#include "answer/pair_kind.hpp"

namespace crop::internal {

inline constexpr std::uint64_t kAllRows = UINT64_MAX;

// Plain data, as it is sent to the workers.
struct Question {
  PairKind kind{};
  std::uint64_t top = 100;
  // The least count, or magnitude, of a row. Zeros are never rows.
  double minimum = 0;
  Measure rank_by = Measure::kCount;
  // If not 0, the rows are each item's best partners (each matrix row's best entries), with that
  // item first, and `top` limits them all together.
  std::uint64_t per_item = 0;
  // With per_item: order the report by first item, and only then by rank.
  bool grouped = false;
  // The N of the measures, once the input has been read; see PairKind::population().
  double population = 0;
  // Thresholds beside `minimum`; 0 is none.
  Fraction min_confidence{};
  Fraction min_lift{};
  double least_significance = 0;  // see fisher.hpp
  // The rate of Benjamini and Hochberg's procedure, which comes before all else; 0 is none.
  double fdr = 0;
  // For the count that goes before it. While at most so many pairs may reach least_significance,
  // those that reach the guess are enough; and if there are more, only their number is of use.
  double most_tallied = 0;
  double guessed_significance = 0;
  // The rows are the pairs that have met less often than expected, or never, and rank by p.
  bool negative = false;
  bool across = false;  // see items/marked_items.hpp

  // `minimum`, as a count that can occur.
  double least() const { return kind.weighted ? minimum : std::max(1.0, std::ceil(minimum)); }
  bool qualifies(double strength) const { return strength > 0 && strength >= minimum; }

  bool ranks_by_count() const { return rank_by == Measure::kCount || rank_by == Measure::kSupport; }

  // The same among the partners of one item, where a confidence is a count over that item's own.
  bool ranks_partners_by_count() const {
    return ranks_by_count() || rank_by == Measure::kConfidence;
  }

  bool has_measure_thresholds() const {
    return !min_confidence.is_zero() || !min_lift.is_zero() || least_significance > 0 || negative;
  }
  Question without_max_p() const {
    Question other = *this;
    other.least_significance = 0;
    return other;
  }
  // Whether it takes more than a pair's own count to say if, and where, it is in the answer.
  bool needs_margins() const { return !ranks_by_count() || has_measure_thresholds() || fdr > 0; }

  // Whether a pair can be ruled out for its count alone, once enough heavier ones are known.
  bool wants_top_counts() const { return !needs_margins() && per_item == 0 && top != kAllRows; }

  // Whether the measure is the better of those of a -> b and b -> a.
  bool takes_either_way(Measure measure) const {
    return has_direction(measure) && per_item == 0 && !kind.directed;
  }

  // Of the pair's p, in the tail that the question is about.
  double significance(const Counts& counts) const;

  // What a row with this exact count, or signed value, is ranked by. Its magnitude and then its
  // items break ties.
  double score(double count, double item_a, double item_b) const;
  // Contains the score of all counts within the bounds.
  Bounds score(Bounds count, Bounds item_a, Bounds item_b) const;

  // What a pair of `item_a` must clear to have at least this value of the measure.
  Hurdle hurdle(Measure measure, double value, double item_a) const;
  // The same for a score.
  Hurdle hurdle(double score, double item_a) const {
    return ranks_by_count() ? Hurdle{.offset = score} : hurdle(rank_by, score, item_a);
  }
  // A count over the line of this puts an item's partners in about the order of their scores.
  Hurdle rough_hurdle(double item_a) const;

  // Whether exact counts reach the thresholds of measures.
  bool meets_thresholds(const Counts& counts) const;
  // Whether all counts within the bounds do, and whether any may.
  struct Prospect {
    bool surely;
    bool possibly;
  };
  Prospect meets_thresholds(Bounds count, Bounds item_a, Bounds item_b) const;
};

}  // namespace crop::internal
