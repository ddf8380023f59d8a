// What a saved sketch holds. docs/sketch-format.md specifies the bytes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "answer/pair_kind.hpp"
#include "base/bounds.hpp"
#include "base/region.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

inline constexpr std::string_view kSketchMagic{
    "\x89"
    "CROP\r\n\x1a",
    8};
// The latest. A sketch of plain baskets is written as version 1, which more releases can read.
inline constexpr std::uint32_t kSketchVersion = 2;
inline constexpr std::size_t kMaxFrameBytes = kMiB;
inline constexpr std::uint32_t kMaxShards = 65536;

// In the order that they come.
enum class FrameKind : std::uint8_t { kHeader = 1, kItems, kItemFloors, kPairs, kEnd };

// What must agree for sketches to be merged, besides their shards.
struct SketchParameters {
  std::uint64_t seed = 0;
  std::vector<std::string> focus;     // sorted; if there are any, only their pairs were counted
  std::vector<std::string> excluded;  // sorted
  PairKind kind{};                    // a window, a direction and basket weights at most
};

// Whether such lists, of names or of ids, let a pair be counted.
template <class Items, class Item>
bool passes_filter(const Items& focus, const Items& excluded, const Item& a, const Item& b) {
  const auto has_either = [&](const Items& items) {
    return std::ranges::any_of(items, [&](const auto& item) { return item == a || item == b; });
  };
  return !has_either(excluded) && (focus.empty() || has_either(focus));
}

struct StreamTotals {
  std::uint64_t baskets = 0;
  std::uint64_t pairs_seen = 0;
  // A sum of hashes of the baskets, which tells shards of different inputs apart.
  std::uint64_t fingerprint = 0;

  bool operator==(const StreamTotals&) const = default;
};

// Whether all counts of such a stream are exact as doubles.
inline bool can_count(PairKind kind, const StreamTotals& totals) {
  constexpr auto kLimit = static_cast<std::uint64_t>(kExactIntegerLimit);
  return totals.baskets < kLimit && (kind.window == 0 || totals.pairs_seen < kLimit / 2);
}

// Adds `more`, unless the totals would pass their limits.
[[nodiscard]] inline bool add_totals(PairKind kind, const StreamTotals& more,
                                     StreamTotals& totals) {
  totals.fingerprint += more.fingerprint;
  return !__builtin_add_overflow(totals.baskets, more.baskets, &totals.baskets) &&
         !__builtin_add_overflow(totals.pairs_seen, more.pairs_seen, &totals.pairs_seen) &&
         can_count(kind, totals);
}
inline constexpr std::string_view kTotalsTooHigh =
    "the totals would pass the limit of 2^53 baskets or 2^64 pairs (2^52 with --window)";

struct SketchHeader {
  SketchParameters parameters;
  Shard shard;
  StreamTotals totals;
  bool complete = true;  // false for a checkpoint, or a run that was stopped

  // No item's total is higher.
  double population() const {
    return static_cast<double>(parameters.kind.population(totals.baskets, totals.pairs_seen));
  }
};

struct SketchItem {
  std::string_view name;
  Bounds total;
  Margins<Bounds> margins{};  // stored only where PairKind::has_margins()
};

// A floor holds from the end of the step before it up to `end`.
struct FloorStep {
  std::uint64_t end;
  double floor;
};

inline constexpr std::uint32_t kItemNotKept = UINT32_MAX;

struct SketchPair {
  Position position;
  std::uint32_t item_a;  // the number of an item, from 0; the smaller, unless their order counts
  std::uint32_t item_b;
  Bounds count;
};

// All that the sketch knows of one interval of the ring. The pairs are ordered by position.
struct PairBlock {
  Interval interval;
  std::vector<FloorStep> floors;
  std::vector<SketchPair> pairs;
};

}  // namespace crop::internal
