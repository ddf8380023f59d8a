// Summaries alone, for callers that bring baskets a few at a time, or merge saved sketches.
#pragma once

#include <functional>
#include <string>

#include "engine/mine.hpp"
#include "engine/summaries/summaries.hpp"

namespace crop::internal {

class Sketcher {
 public:
  // Starts the workers.
  Sketcher(Query query, const CrewFactory& make_crew, Doorbell* doorbell = nullptr);

  const Query& query() const { return query_; }
  // Of what has been counted; see catch_up().
  const StreamTotals& totals() const { return summaries_.totals(); }

  // Adds the sketches that `load` gives its loader.
  void load(const std::function<void(SketchLoader&)>& load);
  // It counts each batch that fills up, just after `before_counting`, and keeps the last for later.
  void read(
      BasketSource& source, const std::function<void()>& before_counting = [] {});
  std::uint64_t uncounted_pairs() const { return reading_.batch_pairs(); }
  // For a read() that has failed.
  void drop_uncounted();
  // Finishes counting what was read or loaded, which report() and save() would do first.
  void catch_up();

  Outcome report(const Settings& asking);
  void save(const std::string& path);
  // Without what has only been read.
  void save_counted(const std::string& path) { summaries_.save_counted(path, complete_); }

 private:
  Query query_;
  CrewLink link_;
  ThreadPool pool_;
  Reading reading_;
  Summaries summaries_;
  bool complete_ = true;
};

}  // namespace crop::internal
