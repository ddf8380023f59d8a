// Adds saved sketches to the ledger and the workers' summaries, within this run's budget whatever
// theirs were. Resuming and merging are both this.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "engine/summaries/residents.hpp"
#include "sketch/round_summary.hpp"
#include "sketch/sketch_reader.hpp"

namespace crop::internal {

// Throws Error if the sketch was made with other parameters than `ours`.
void require_parameters(const SketchReader& reader, const SketchParameters& ours);
// Adds the sketch's totals, or throws Error if they would pass their limits.
StreamTotals totals_with(const SketchReader& reader, StreamTotals totals);

// Takes either sketches of different data, each of the run's own shard, or all the shards of the
// same data. Throws Error for any other mix. The batch must be empty.
class SketchLoader {
 public:
  explicit SketchLoader(Residents& residents) : residents_(residents) {}

  void add(SketchReader& reader);
  // Must follow the last sketch.
  void finish();

  // Whether every sketch was saved at the end of its input.
  bool complete() const { return complete_; }

 private:
  // An item that the dictionary had room for.
  struct Kept {
    ItemId id;
    double history;  // bounds its total before this sketch
  };

  // True if the sketch is a further shard of data whose totals are in already.
  bool check_fit(const SketchReader& reader);
  void read_items(SketchReader& reader, bool same_data);
  void read_pairs(SketchReader& reader);
  void send(Interval interval, bool last);

  Residents& residents_;
  const Query& query_ = residents_.query_;
  Vocabulary& vocabulary_ = residents_.vocabulary_;
  Ledger& ledger_ = residents_.ledger_;
  bool complete_ = true;
  std::string first_name_;
  SketchHeader first_;
  std::vector<std::string> shard_names_;  // by index, while shards are being put together

  // Of the sketch at hand.
  std::deque<Kept> kept_;
  LazyArray<double> item_bounds_;  // by id: bounds its total in the sketch
  std::vector<FloorStep> floors_;
  std::vector<PairUpdate> pairs_;
};

}  // namespace crop::internal
