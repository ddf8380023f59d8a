// Delivers a run's outcomes: reports to the output, and what they mean to standard error.
#pragma once

#include <functional>
#include <optional>

#include "cli/progress_bar.hpp"
#include "engine/engine.hpp"
#include "options/resolve.hpp"
#include "report/output.hpp"

namespace crop::internal {

// Throws Error now if the output cannot be written, before any input is used up.
void promise_output(const OutputOptions& options);
Output open_output(const OutputOptions& options);

class Reporter {
 public:
  // Fills in what only the subcommand knows: the source, and a product's shape.
  using Describe = std::function<void(Report&)>;

  // Fails at once if an output file, or the sketch, cannot be written.
  Reporter(const Flags& flags, const Settings& settings);

  // Runs the engine, with its progress bar and its reports on the way, and delivers its outcome.
  void run(BasketSource& source, const Query& query, Host host, const Describe& describe);
  void deliver(const Outcome& outcome, const Describe& describe);

 private:
  Report described(const Outcome& outcome, const Describe& describe) const;
  // Returns the number of rows written: all, unless a stop has cut the report short.
  std::uint64_t write(Report& report);

  const Flags& flags_;
  const Settings& settings_;
  OutputOptions options_;
  bool redraws_;  // each report takes the last one's place on the terminal
  ProgressBar progress_;
  const Doorbell* doorbell_ = nullptr;
};

}  // namespace crop::internal
