// One count of whole rows: it cuts the baskets into blocks for the workers, and gathers what they
// select.
#pragma once

#include "answer/counted_rows.hpp"
#include "engine/crew_link.hpp"
#include "engine/query.hpp"
#include "engine/reading.hpp"
#include "engine/rows/block_plan.hpp"
#include "engine/rows/sift.hpp"

namespace crop::internal {

struct RowJob {
  Question question;
  double cut = 0;  // pairs of at most this count, or magnitude, may be left out
  InputSize size;
  // The baskets are in memory, or else in a store.
  const Batch* batch = nullptr;
  Baskets stored{};
  bool is_trial = false;  // perhaps of a sample, and only for a guess
};

// What is left of the memory for whole rows, beside the items and the batch at hand.
std::size_t room_for_rows(const Query& query, Reading& reading);

// After a stop, the answer has the rows that there was time for.
CountedAnswer count_rows(const RowJob& job, const Labels& labels, const Query& query,
                         Reading& reading, CrewLink& link);

// The same for some items of the reading's batch.
CountedAnswer count_batch(RowJob job, std::span<const Survivor> items, const Query& query,
                          Reading& reading, CrewLink& link);

// With the batch at hand.
InputSize size_with_batch(InputSize size, Reading& reading);

}  // namespace crop::internal
