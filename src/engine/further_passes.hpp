// Reads the input again until the answer is proved. Any answer can be had in any budget.
#pragma once

#include <functional>
#include <optional>

#include "engine/first_pass.hpp"
#include "engine/workspace.hpp"

namespace crop::internal {

struct PassControl {
  // Rewinds the input, and attaches it to the intake.
  std::function<void()> begin_pass;
  // Answers the doorbell. False if the run is to stop.
  std::function<bool()> carry_on;
};

// Takes over from the workers' summaries, which it ends. `bar` is the first pass's. Gives nothing
// if the run was stopped.
std::optional<Finding> settle(Workspace& work, FirstPass& first_pass, const Question& question,
                              double bar, const PassControl& control);

}  // namespace crop::internal
