// Baskets in partitions, which someone else moves about: each is summarised alone, and the sketches
// are merged. Where that does not prove the answer, a second pass counts what is in question.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "embed/live_sketch.hpp"

namespace crop::internal {

// What a first pass has left open.
struct Doubt {
  double bar = 0;       // no pair under it is in the answer
  StreamTotals totals;  // of all items, which the second pass does not see
  // In order: the positions of all pairs that may reach it, and the hashes of their items.
  std::vector<Interval> pairs{};
  std::vector<Interval> items{};

  // For another process of the same version.
  std::string to_bytes() const;
  static Doubt from_bytes(std::string_view bytes);

  Gate gate(const Query& query) const;
};

struct Conclusion {
  SharedReport report;
  std::optional<Doubt> doubt;  // if a second pass may prove it
};

// Answers from the merged sketch of a first pass, or of the second pass that `first` called for.
// `sketch` is empty, and has the options of those that were merged.
Conclusion conclude(LiveSketch& sketch, const File& merged, const LiveSketch::Origin& origin,
                    const LiveSketch::Options& question, const std::optional<Doubt>& first,
                    Control& control);

}  // namespace crop::internal
