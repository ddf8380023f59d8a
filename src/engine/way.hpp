// A way of counting takes the batches of a Reading, and answers questions on all that it has had.
#pragma once

#include "answer/answer.hpp"
#include "engine/settings.hpp"

namespace crop::internal {

struct Finding {
  Question question;  // with its threshold as a count
  Answer answer;
  StreamTotals totals;
  double bar = 0;       // see Proof::bar()
  double best = 0;      // where there are no rows: a count that some pair is known to reach
  double heaviest = 0;  // for a shard: bounds the pairs of the other shards
};

class Way {
 public:
  virtual ~Way() = default;

  // Comes before an empty batch is filled. False if this way cannot take more of the input.
  virtual bool make_room() = 0;
  // Takes the batch and ends it.
  virtual void take_batch() = 0;
  // Covers the batch at hand too. The answer must be dropped before the dictionary forgets.
  virtual Finding report(const Settings& asking) = 0;
};

}  // namespace crop::internal
