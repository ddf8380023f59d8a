// Benjamini and Hochberg's procedure. One count lists all pairs that may pass it, by their p. Those
// that do pass are then ranked for the question itself, each with its q.
#pragma once

#include "answer/ranking.hpp"

namespace crop::internal {

// What a question could ask about, before any pair is looked at.
struct Tests {
  std::uint64_t pairs = 0;  // that the item filters admit, met or not
  double occurrences = 0;   // of pairs: no more pairs than this have met
  double sum_of_item_counts = 0;
};

// count() answers a question exactly. With per_item, only the items that `leads` picks list their
// partners.
Ranked find_discoveries(const Question& question, const Tests& tests,
                        const std::function<Ranked(const Question&)>& count,
                        const std::function<bool(std::string_view)>& leads,
                        const SortOptions& sorting);

}  // namespace crop::internal
