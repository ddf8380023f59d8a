// Delivers a job's outcomes: reports to the output, and what they mean to standard error.
#pragma once

#include <functional>
#include <optional>

#include "cli/progress_bar.hpp"
#include "cli/resolve.hpp"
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

  // Runs the job, with its progress bar and its reports on the way, and delivers its outcome.
  void run(Job& job, BasketSource& source, const Describe& describe);
  void deliver(const Job& job, const Outcome& outcome, const Describe& describe);

 private:
  Report write(const Job& job, const Outcome& outcome, const Describe& describe, bool interim);
  void explain(const Outcome& outcome, const Report& report) const;
  std::string verdict(const Outcome& outcome, const Report& report) const;
  void explain_no_rows(const Outcome& outcome, const Report& report) const;

  const Flags& flags_;
  const Settings& settings_;
  OutputOptions options_;
  RunOptions run_options_;
  bool redraws_;  // each report takes the last one's place on the terminal
};

}  // namespace crop::internal
