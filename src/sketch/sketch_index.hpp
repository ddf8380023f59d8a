// A saved sketch in memory, to look single pairs up in.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "sketch/sketch_reader.hpp"

namespace crop::internal {

class SketchIndex {
 public:
  explicit SketchIndex(SketchReader& reader);

  const SketchHeader& header() const { return header_; }
  bool lists(const std::string& item) const { return items_.contains(item); }

  // Bounds on the number of baskets that hold both items, whether or not the sketch holds the
  // pair, owns its interval, or was told to leave it out.
  Bounds bounds(std::string_view a, std::string_view b) const;

 private:
  struct Item {
    std::uint32_t number;
    Bounds total;
  };
  static constexpr std::uint32_t kUnlisted = UINT32_MAX;

  Item item(std::string_view name) const;
  bool was_counted(std::string_view a, std::string_view b) const;

  SketchHeader header_;
  std::unordered_map<std::string, Item> items_;
  std::vector<FloorStep> item_floors_;
  std::vector<FloorStep> floors_;
  std::deque<SketchPair> pairs_;
};

// The floor at `position`, which the steps must cover.
inline double floor_at(std::span<const FloorStep> steps, std::uint64_t position) {
  return std::ranges::upper_bound(steps, position, {}, &FloorStep::end)->floor;
}

}  // namespace crop::internal
