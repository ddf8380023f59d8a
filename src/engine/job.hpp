// A whole run, from a source of baskets to an answer. This is the way into the engine.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "engine/first_pass.hpp"
#include "engine/sketch_loader.hpp"
#include "engine/spool.hpp"
#include "engine/workspace.hpp"

namespace crop::internal {

struct Outcome {
  Question question;  // with its threshold as a count
  Answer answer;
  StreamTotals totals;
  std::uint64_t passes = 1;
  bool complete = true;
  double best = 0;  // without rows: a count that some pair is known to reach
};

// What the caller hears of while a job runs. Any may be empty.
struct JobWatchers {
  std::function<void(const Outcome&)> on_report;
  // `source` lasts as long as the job and the caller's own source do.
  std::function<void(std::uint64_t pass, const BasketSource& source)> on_pass;
  std::function<void(const RunStats&)> on_round;
};

struct RunOptions {
  enum class Passes { kAsTheInputAllows, kOne, kUntilExact };

  Passes passes = Passes::kAsTheInputAllows;
  std::uint64_t report_every = 0;  // baskets
  std::optional<std::string>
      save_path;  // written at the end of the first pass, and if live at each report
  bool measure_memory = false;
  JobWatchers watchers;
};

class Job {
 public:
  // Starts the workers. `doorbell` may be null; it stops a run, or asks it for a report.
  Job(Settings settings, const CrewFactory& make_crew, Doorbell* doorbell);

  const Plan& plan() const { return work_.plan; }
  const RunStats& stats() const { return work_.stats; }
  const StreamTotals& totals() const { return work_.totals; }
  // For a product: whether both matrices hold integers. Asked once the input has begun.
  void set_integer_weights(std::function<bool()> ask) { work_.integer_weights = std::move(ask); }

  // Adds the sketches that `load` gives its loader. Their baskets cannot be read again.
  void load(const std::function<void(SketchLoader&)>& load);

  // Reads the source to its end, or until it is stopped, and answers the question.
  Outcome run(BasketSource& source, const RunOptions& options);

  // For callers that bring their baskets a few at a time, and for merging.
  void read(BasketSource& source);
  // Finishes counting what was read or loaded, which report() and save() would do first.
  void catch_up();
  Outcome report(const Settings& asking);
  void save(const std::string& path);

 private:
  // Returns false if the run is to stop.
  bool read_first_pass(const RunOptions& options);
  bool answer_doorbell(const std::function<void()>& report_now);
  void report_live(const RunOptions& options);
  std::optional<double> share_of_input();
  void summarise_batch();
  Finding find(const Question& question);
  Outcome outcome_of(Finding finding, const Question& question);
  bool wants_exact(const RunOptions& options) const;
  Outcome settle_outcome(const Finding& first, const Question& question, const RunOptions& options);
  void begin_pass(BasketSource& source, const RunOptions& options);

  Doorbell* doorbell_;
  std::unique_ptr<Spool> spool_;  // before the workspace, whose readers point into it
  Workspace work_;
  FirstPass first_pass_{work_};
  BasketSource* source_ = nullptr;
  StreamTotals summarised_;  // what the summaries hold, without the batch at hand
  bool lone_ = true;         // they hold nothing
  bool loaded_ = false;
  bool complete_ = true;
  bool may_read_again_ = false;
  std::uint64_t passes_ = 0;
  std::uint64_t bytes_summarised_ = 0;
  std::optional<std::uint64_t> baskets_saved_;
};

}  // namespace crop::internal
