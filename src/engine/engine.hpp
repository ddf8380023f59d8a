// The way into the engine: from baskets, and saved sketches, to an answer.
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "engine/intake/intake.hpp"
#include "engine/summaries/summaries.hpp"

namespace crop::internal {

class Copy;

struct Outcome : Finding {
  bool complete = true;  // false for a report on the way, or after a stop
  RunStats stats;
  bool was_to_be_exact = false;
  // Of a live report: by the clock, or that of the latest basket if baskets have times.
  std::optional<Instant> time = {};
  bool is_in_utc = true;  // or else as it was written
};

// What the caller hears of while the engine runs. They are called one at a time, from any thread.
struct Watchers {
  std::function<void(const Outcome&)> on_report = [](const Outcome&) {};
  // `source` lasts until the next on_pass or on_last_read.
  std::function<void(std::uint64_t pass, const BasketSource& source)> on_pass =
      [](std::uint64_t, const BasketSource&) {};
  std::function<void()> on_last_read = [] {};
  std::function<void(std::string_view why)> on_way = [](std::string_view) {};
  std::function<void(const RunStats&)> on_round = [](const RunStats&) {};
  // How much of a count of whole rows is done, from 0 to 1.
  std::function<void(double share)> on_counting = [](double) {};
};

// What the program that runs the engine brings.
struct Host {
  CrewFactory make_crew = thread_crew;
  Doorbell* doorbell = nullptr;    // stops the run, or asks it for a report
  SketchReader* sketch = nullptr;  // to start from, if the settings say so
  Watchers watchers{};
};

// Sources are made with Plan::source. Everything may throw Error.
class Engine {
 public:
  // Starts the workers.
  Engine(Query query, Host host);

  const Query& query() const { return query_; }

  // Reads the source to its end, or until it is stopped, and answers the question in the way that
  // suits both. The outcome outlasts the engine, and nothing else may follow.
  Outcome mine(BasketSource& source) &&;

  // The steps that it takes for summaries, for callers that bring a little at a time.

  // Keeps the other items out of all that is read. It comes before any other step.
  void admit_only(Gate gate) { intake_.start_vocabulary(std::move(gate)); }
  // Adds the sketches that `load` gives its loader.
  void load(const std::function<void(SketchLoader&)>& load);
  // Counts each batch that fills up, just after `before_counting`, and keeps the last for later.
  void read(
      BasketSource& source, const std::function<void()>& before_counting = [] {});
  std::uint64_t uncounted_pairs() { return intake_.batch().corpus.size.pairs; }
  // For a read() that has failed.
  void drop_uncounted();
  // Finishes counting what was read or loaded, which report() and save() would do first.
  void catch_up();
  // Of what has been counted.
  const StreamTotals& totals() { return summaries().totals(); }
  Outcome report(const Settings& asking);
  // Replaces the file atomically, and syncs it.
  void save(const std::string& path);
  // The same, without what has only been read.
  void save_counted(const std::string& path) { summaries().save(path, is_complete_); }

 private:
  using Pause = Intake::Pause;

  Finding find(BasketSource& source);
  Finding follow_stretch();
  Finding count_whole_rows(Pause pause);
  bool suits_summaries(FirstPass& pass);
  Finding summarise(Residents& residents, Pause pause, Copy* copy);
  Finding settle(Finding first, BasketSource& source, Copy* copy);

  Summaries& summaries(const FirstPass& pass = {});
  void count_batch(Residents& residents, Copy* copy = nullptr);
  void sample_memory();
  Outcome outcome_of(Finding finding, bool complete);

  Query query_;
  const Settings& settings_ = query_.settings();
  Host host_;
  Team team_;
  Intake intake_;
  std::optional<Summaries> summaries_;
  bool wants_exact_ = false;
  bool is_complete_ = true;  // no sketch that it has loaded, and no pass, was cut short
};

}  // namespace crop::internal
