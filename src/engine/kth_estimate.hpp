// Guesses the k-th highest count, or magnitude, of a batch. Both ways take their cuts from it, and
// a poor guess costs either only time or tightness.
#pragma once

#include "engine/intake/intake.hpp"
#include "engine/query.hpp"
#include "engine/team.hpp"

namespace crop::internal {

// It counts on the coordinator's threads, with the board for its room.
class KthEstimate {
 public:
  KthEstimate(const Query& query, Team& team, const Batch& batch, std::uint64_t top)
      : query_(query), team_(team), batch_(batch), top_(top) {}

  // Whether it is worth its time and memory. If not, the others give 0.
  bool is_worth_finding() const;
  // Cheap, and more often low than high; 0 where the heaviest pairs are of light items.
  double guess() const;
  // If that is only a few, a costlier look at all items: a higher guess, or else the count itself,
  // or 0 if that is under 2.
  double guess_or_search() const;

 private:
  double kth_among(const Corpus& corpus, std::span<const ItemId> items, double cut) const;
  double sampled_kth(std::span<const ItemId> items) const;

  const Query& query_;
  Team& team_;
  const Batch& batch_;
  std::uint64_t top_;
};

}  // namespace crop::internal
