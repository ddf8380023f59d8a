// Counts in one pass and bounded memory: the workers keep the heaviest pairs, each with bounds.
#pragma once

#include "engine/summaries/cut_policy.hpp"
#include "engine/summaries/residents.hpp"
#include "engine/summaries/sketch_loader.hpp"

namespace crop::internal {

class Summaries : public Residents {
 public:
  Summaries(const Query& query, Team& team, Vocabulary& vocabulary, const FirstPass& pass)
      : Residents(query, team, vocabulary), cuts_(query, team, pass) {}

  Finding report(const Settings& asking) override;
  // Whether a second pass could add nothing to this report.
  bool proves(const Finding& finding) const;

  // Adds the sketches that `load` gives its loader. False if one was saved before its input's end.
  bool load(const std::function<void(SketchLoader&)>& load);
  // Replaces the file atomically, and syncs it.
  void save(const std::string& path, bool complete);

  // Ends the summaries. The gate keeps out the items that have no pair of at least `bar`.
  Gate hand_over(double bar);

 private:
  std::size_t count(const Batch& batch) override;

  CutPolicy cuts_;
};

}  // namespace crop::internal
