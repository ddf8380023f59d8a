// The spellings of yes and no in a one-hot table.
#pragma once

#include <optional>
#include <string_view>

namespace crop::internal {

// In any case: 0/1 (or 1.0), true/false, yes/no, and what spreadsheets write for those in other
// languages.
std::optional<bool> truth_of(std::string_view cell);
// Also t/f, y/n, x, ? and other short signs, which could be items too. An empty cell is false.
std::optional<bool> lenient_truth_of(std::string_view cell);

}  // namespace crop::internal
