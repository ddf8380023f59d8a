// Picks the way to count, and says why.
#pragma once

#include <functional>
#include <string_view>

#include "engine/settings.hpp"

namespace crop::internal {

enum class WayKind {
  kClassic,
  kSummaries,
  kWholeRows,
  kOneBatch,  // whole rows, until the input turns out to be more than one batch
};

struct Choice {
  WayKind kind;
  std::string_view why;
};

struct InputFacts {
  bool wants_exact = false;
  bool is_stored = false;
  bool has_too_many_names = false;  // for whole rows to hold at once
  // Set once the first batch is full. It may take a moment: whether one pass of summaries may well
  // be quicker than whole rows.
  std::function<bool()> suits_summaries;
};

Choice choose_way(const Settings& settings, const InputFacts& input);

}  // namespace crop::internal
