// Guesses the k-th highest count, or magnitude, of the batch at hand. Both ways take their cuts
// from it, and a poor guess costs either only time or tightness.
#pragma once

#include "engine/rows/row_counter.hpp"

namespace crop::internal {

class KthEstimate {
 public:
  KthEstimate(const Query& query, Reading& reading, CrewLink& link)
      : query_(query), reading_(reading), link_(link) {}

  // Whether it is worth its time and memory. If not, the others give 0.
  bool is_worth_finding(std::uint64_t top) const;
  // Cheap, and more often low than high; 0 where the heaviest pairs are of light items.
  double guess(std::uint64_t top);
  // If that is only a few, a costlier look at all items: a higher guess, or else the count itself,
  // or 0 if that is under 2.
  double guess_or_search(std::uint64_t top);

 private:
  double kth_among(const Batch& batch, std::span<const Survivor> items, std::uint64_t top,
                   double cut);
  double sampled_kth(std::span<const Survivor> items, std::uint64_t top);

  const Query& query_;
  Reading& reading_;
  CrewLink& link_;
};

}  // namespace crop::internal
