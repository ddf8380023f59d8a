// The first pass over an input of several rounds, which leaves the workers with summaries.
#pragma once

#include <optional>

#include "engine/workspace.hpp"

namespace crop::internal {

// Hands the batch to the workers' summaries, and leaves the items' totals as they are. Returns how
// many of its items passed the sieve.
std::uint64_t summarise_round(Workspace& work, double cut);

class FirstPass {
 public:
  explicit FirstPass(Workspace& work) : work_(work) {}

  // Hands the batch to the workers, and returns while they count it. `share` is how much of the
  // input the batch is, where that is known.
  void summarise(std::optional<double> share, bool may_read_again);

  Finding report(const Question& question);
  // The sum of all cuts, which no floor is under.
  double charged() const { return charged_; }

 private:
  double choose_cut(std::optional<double> share, bool may_read_again);
  double cut_of_last_pass(std::uint64_t top);
  double cut_before_further_passes(std::uint64_t top);
  double refine_kth(std::uint64_t top, double guess, double held);
  double baskets_before_batch();

  Workspace& work_;
  double charged_ = 0;
};

}  // namespace crop::internal
