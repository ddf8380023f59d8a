// Finds, in one pass and without keeping a name, which names may reach the bar.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/reading.hpp"

namespace crop::internal {

// A Count-Min sketch: each name adds its reach to two cells, so the lesser of those bounds its own.
class NameCensus {
 public:
  // Reads the pass that `reading` has begun, in about `memory`. Nothing if the run was stopped.
  static std::optional<NameCensus> take(Reading& reading, double bar, std::size_t memory,
                                        const std::function<void()>& on_report_due);

  // It errs only by saying yes.
  bool may_reach_bar(std::string_view name) const;
  // About how many do, and how long they are together.
  std::uint64_t names() const { return names_; }
  std::uint64_t text_bytes() const { return text_bytes_; }

 private:
  std::vector<bool> reaches_bar_;  // by cell
  std::uint64_t names_ = 0;
  std::uint64_t text_bytes_ = 0;
};

}  // namespace crop::internal
