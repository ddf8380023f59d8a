// What the user asks of the pairs.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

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

  // `minimum`, as a count that can occur.
  double least() const { return kind.weighted ? minimum : std::max(1.0, std::ceil(minimum)); }
  bool qualifies(double strength) const { return strength > 0 && strength >= minimum; }

  bool ranks_by_count() const { return rank_by == Measure::kCount || rank_by == Measure::kSupport; }

  // The same among the partners of one item, where a confidence is a count over that item's own.
  bool ranks_partners_by_count() const {
    return ranks_by_count() || rank_by == Measure::kConfidence;
  }

  // Whether a pair can be ruled out for its count alone, once enough heavier ones are known.
  bool wants_top_counts() const { return ranks_by_count() && per_item == 0 && top != kAllRows; }

  // What a row with these exact counts is ranked by; its count and then its items break ties.
  // A pair without a direction has the better of its two confidences.
  double score(double count, double item_a, double item_b, double baskets) const {
    if (ranks_by_count()) return count;
    if (rank_by == Measure::kConfidence && per_item == 0) return count / std::min(item_a, item_b);
    return measure_value(rank_by, count, item_a, item_b, baskets);
  }

  // What a pair of `item_a` must clear to have at least this score.
  Hurdle hurdle(double score, double item_a, double baskets) const {
    if (ranks_by_count()) return {.offset = score};
    Hurdle hurdle = measure_hurdle(rank_by, score, item_a, baskets);
    if (rank_by != Measure::kConfidence || per_item != 0) return hurdle;
    return {.slope = hurdle.offset / item_a, .cap = item_a};
  }
};

}  // namespace crop::internal
