// Chooses each round's cut. Any cut is safe, as the floors are charged for it; a higher one is
// faster and looser.
#pragma once

#include <optional>
#include <span>

#include "engine/rows/kth_estimate.hpp"

namespace crop::internal {

struct FirstPass {
  bool has_second = false;    // wide bounds do no harm, as whole rows can follow
  std::optional<double> kth;  // KthEstimate::guess_or_search() of the first batch, if it is known
};

class CutPolicy {
 public:
  CutPolicy(const Query& query, Reading& reading, CrewLink& link, FirstPass pass);

  // For the batch at hand, which so many baskets came before.
  double choose(const StreamTotals& so_far);
  // Hears what the cut has let through.
  void learn(double cut, std::span<const Survivor> survivors);

 private:
  // The size of a stream, which its counts grow with. `before` is that of the earlier rounds.
  double population_of(const StreamTotals& totals) const;
  double threshold_cut(std::optional<double> share_of_input);
  double scouting_cut(std::uint64_t items);
  double cut_of_only_pass(std::uint64_t top, double before);
  double cut_of_first_pass(std::uint64_t top, double before);
  double held_kth(std::uint64_t top);
  double scaled_to_batch(double held, double before);
  std::optional<double> share_of_input();

  const Settings& settings_;
  Reading& reading_;
  CrewLink& link_;
  KthEstimate kth_;
  bool has_second_pass_;
  std::optional<double> first_kth_;
  double charged_ = 0;  // the sum of all cuts, which no floor is under
  std::uint64_t bytes_before_ = 0;
};

}  // namespace crop::internal
