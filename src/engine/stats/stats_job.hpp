// Describes a stream of baskets in one reading, on threads alone and in bounded memory.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engine/intake/intake.hpp"
#include "engine/stats/pair_sampler.hpp"

namespace crop::internal {

// The same for any number of threads.
struct StreamStats {
  struct Variety {
    DistinctCount items;  // exact at least until the dictionary has to forget
    DistinctCount pairs;
    std::uint64_t longest_basket = 0;
  };

  std::uint64_t baskets = 0;
  std::uint64_t pairs_seen = 0;
  std::optional<Variety> variety;  // unless the input was only parsed
  bool complete = false;
};

// Its number of threads is the most that may be used, as its limits must not depend on that.
Plan make_stats_plan(Settings settings);

class StatsJob {
 public:
  enum class Depth { kParseOnly, kFull };

  // `settings` and `source` must outlive the job. `doorbell` stops it, or asks it for a report.
  StatsJob(const Settings& settings, Depth depth, BasketSource& source, Doorbell& doorbell);

  StreamStats run(const std::function<void(const StreamStats&)>& on_report);

 private:
  void take_batch();
  void enter_items(const Corpus& batch);
  void sample_pairs(const Corpus& batch);
  void sample_items();
  void forget_names();
  StreamStats so_far();

  Depth depth_;
  std::uint64_t seed_;
  Plan plan_;
  ThreadPool pool_;
  Threads threads_;
  RunStats run_stats_;
  Intake intake_;
  StreamStats stats_;

  LazyArray<std::uint64_t> hashes_;  // by id; 0 for an item not met since it was last forgotten
  std::uint64_t items_entered_ = 0;
  bool has_forgotten_ = false;
  // The batch's first items, up to one more than PairSampler::kFewItems.
  LazyArray<std::uint16_t> labels_;  // by id
  std::vector<std::uint64_t> labelled_hashes_;

  DistinctSample items_;
  DistinctSample pairs_;
  std::vector<PairSampler> samplers_;  // by lane
  std::uint64_t longest_basket_ = 0;
};

}  // namespace crop::internal
