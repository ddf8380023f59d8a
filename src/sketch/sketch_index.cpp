#include "sketch/sketch_index.hpp"

namespace crop::internal {
namespace {

bool is_among(const std::vector<std::string>& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

}  // namespace

SketchIndex::SketchIndex(SketchReader& reader) : header_(reader.header()) {
  reader.read_items([&](const SketchItem& listed, Position /*hash*/) {
    const Item entry{static_cast<std::uint32_t>(items_.size()), listed.total};
    if (!items_.emplace(listed.name, entry).second) reader.throw_damaged("an item comes twice");
    return true;
  });
  reader.read_item_floors([&](Interval hashes, double floor) {
    item_floors_.push_back({hashes.end, floor});
  });
  reader.read_pairs([&](const PairBlock& block) {
    floors_.insert(floors_.end(), block.floors.begin(), block.floors.end());
    pairs_.insert(pairs_.end(), block.pairs.begin(), block.pairs.end());
  });
}

SketchIndex::Item SketchIndex::item(std::string_view name) const {
  if (is_among(header_.parameters.excluded, name)) {
    return {kUnlisted, {0, static_cast<double>(header_.totals.baskets)}};
  }
  if (const auto found = items_.find(std::string(name)); found != items_.end()) {
    return found->second;
  }
  const Position hash = ring_hash(name, header_.parameters.seed);
  return {kUnlisted, {0, item_floors_.empty() ? 0 : floor_at(item_floors_, hash)}};
}

bool SketchIndex::was_counted(std::string_view a, std::string_view b) const {
  const SketchParameters& parameters = header_.parameters;
  if (is_among(parameters.excluded, a) || is_among(parameters.excluded, b)) return false;
  return parameters.focus.empty() || is_among(parameters.focus, a) || is_among(parameters.focus, b);
}

Bounds SketchIndex::bounds(std::string_view a, std::string_view b) const {
  const Item first = item(a);
  const Item second = item(b);
  if (a == b) return first.total;
  const double most = std::min(first.total.upper, second.total.upper);
  const Position position =
      ring_hash(a, header_.parameters.seed) + ring_hash(b, header_.parameters.seed);
  if (!was_counted(a, b) || !header_.shard.interval().contains(position)) return {0, most};

  for (auto pair = std::ranges::lower_bound(pairs_, position, {}, &SketchPair::position);
       pair != pairs_.end() && pair->position == position; ++pair) {
    if (pair_key(pair->item_a, pair->item_b) == pair_key(first.number, second.number)) {
      return {pair->count.lower, std::min(pair->count.upper, most)};
    }
  }
  return {0, std::min(floor_at(floors_, position), most)};
}

}  // namespace crop::internal
