// What either way of counting says of all that it has had.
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

// A shard has proved its rows among its own pairs alone. This leaves the claims that hold for all.
void make_part_of_the_whole(Finding& finding);

// Gives the answer a copy of as many of its rows as fit, so that it holds on to no dictionary.
void keep_own_rows(Answer& answer, std::size_t memory);

}  // namespace crop::internal
