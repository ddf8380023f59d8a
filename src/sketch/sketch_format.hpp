// What a saved sketch holds. docs/sketch-format.md specifies the bytes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/bounds.hpp"
#include "base/region.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

inline constexpr std::string_view kSketchMagic{
    "\x89"
    "CROP\r\n\x1a",
    8};
inline constexpr std::uint32_t kSketchVersion = 1;
inline constexpr std::size_t kMaxFrameBytes = kMiB;
inline constexpr std::uint32_t kMaxShards = 65536;

// In the order that they come.
enum class FrameKind : std::uint8_t { kHeader = 1, kItems, kItemFloors, kPairs, kEnd };

// What must agree for sketches to be merged, besides their shards.
struct SketchParameters {
  std::uint64_t seed = 0;
  std::vector<std::string> focus;     // sorted; if there are any, only their pairs were counted
  std::vector<std::string> excluded;  // sorted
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

struct SketchHeader {
  SketchParameters parameters;
  Shard shard;
  StreamTotals totals;
  bool complete = true;  // false for a checkpoint, or a run that was stopped
};

struct SketchItem {
  std::string_view name;
  Bounds total;
};

// A floor holds from the end of the step before it up to `end`.
struct FloorStep {
  std::uint64_t end;
  double floor;
};

inline constexpr std::uint32_t kItemNotKept = UINT32_MAX;

struct SketchPair {
  Position position;
  std::uint32_t item_a;  // the number of an item, from 0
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
