// What the user asks of the pairs.
#pragma once

#include <algorithm>
#include <cstdint>

#include "answer/measure.hpp"

namespace crop::internal {

inline constexpr std::uint64_t kAllRows = UINT64_MAX;

enum class Subject : std::uint8_t { kPairs, kProduct };

// Plain data, as it is sent to the workers.
struct Question {
  Subject subject = Subject::kPairs;
  std::uint64_t top = 100;
  // The least count, or magnitude, of a row. Zeros are never rows.
  double minimum = 0;
  Measure rank_by = Measure::kCount;
  // If not 0, the rows are each item's best partners (each matrix row's best entries), with that
  // item first, and `top` limits them all together.
  std::uint64_t per_item = 0;
  // With per_item: order the report by first item, and only then by rank.
  bool grouped = false;

  bool ranks_by_count() const { return rank_by == Measure::kCount || rank_by == Measure::kSupport; }

  // Whether a pair can be ruled out for its count alone, once enough heavier ones are known.
  bool wants_top_counts() const { return ranks_by_count() && per_item == 0 && top != kAllRows; }

  // What a row with these exact counts is ranked by; its count and then its items break ties.
  // A pair without a direction has the better of its two confidences.
  double score(double count, double item_a, double item_b, double baskets) const {
    if (ranks_by_count()) return count;
    if (rank_by == Measure::kConfidence && per_item == 0) return count / std::min(item_a, item_b);
    return measure_value(rank_by, count, item_a, item_b, baskets);
  }
};

}  // namespace crop::internal
