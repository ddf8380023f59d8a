// Counts in one pass and bounded memory: the workers keep the heaviest pairs, each with bounds.
#pragma once

#include <functional>
#include <string>

#include "engine/rows/name_groups.hpp"
#include "engine/summaries/cut_policy.hpp"
#include "engine/summaries/residents.hpp"
#include "engine/summaries/sketch_loader.hpp"

namespace crop::internal {

class Summaries final : public Way {
 public:
  Summaries(const Query& query, Reading& reading, CrewLink& link, FirstPass pass);

  bool make_room() override;
  // Hands the batch to the workers, and returns while they count it.
  void take_batch() override;
  Finding report(const Settings& asking) override;

  const StreamTotals& totals() const { return totals_; }
  // Whether a second pass could add nothing to this report.
  bool proves(const Finding& finding);

  // Adds the sketches that `load` gives its loader.
  void load(const std::function<void(SketchLoader&)>& load);
  // Replaces the file atomically, and syncs it.
  void save(const std::string& path, bool complete);
  // The same, without the batch at hand.
  void save_counted(const std::string& path, bool complete);

  // Ends the summaries, for a second pass that wants no pair under `bar`. It blocks the small
  // numbers that cannot reach the bar, and forgets all names.
  NameFloors hand_over(double bar);

 private:
  void send_round(double cut, std::vector<Survivor>& survivors);

  const Query& query_;
  Reading& reading_;
  CrewLink& link_;
  Residents residents_;
  CutPolicy cuts_;
  StreamTotals totals_;  // without the batch at hand
};

}  // namespace crop::internal
