// The first pass over an input of several rounds, which leaves the workers with summaries.
#pragma once

#include <optional>

#include "engine/workspace.hpp"

namespace crop::internal {

class FirstPass {
 public:
  explicit FirstPass(Workspace& work) : work_(work) {}

  // Hands the batch to the workers, and returns while they count it. `share` is how much of the
  // input the batch is, where that is known.
  void summarise(std::optional<double> share, bool may_read_again);

  Finding report(const Question& question);

 private:
  double choose_cut(std::optional<double> share, bool scouting);

  Workspace& work_;
  double charged_ = 0;  // the sum of all cuts
};

}  // namespace crop::internal
