// Numbers the items of a count of whole rows twice. Their ranks go by name, and order the report.
// Their labels go by falling total, so that the counters most in use are neighbours.
#pragma once

#include <memory>
#include <vector>

#include "answer/ranked_items.hpp"
#include "engine/rows/item_weights.hpp"
#include "rows/count_rows.hpp"

namespace crop::internal {

struct Labels {
  Columns columns = Columns::kEarlier;
  Label second_class = 0;  // its first label
  // By label, as CountRows has them.
  std::vector<ItemId> ids;
  std::vector<Rank> ranks;
  std::vector<double> totals;
  std::vector<double> reaches;
  std::vector<Margins<double>> margins;
  std::vector<Position> hashes;
  std::vector<std::uint64_t> indices;

  std::vector<Label> rows;  // rising
  std::vector<Band> bands;
  std::vector<Label> alike;
  std::shared_ptr<RankedItems> ranked;

  Label size() const { return static_cast<Label>(ids.size()); }
  double reach(Label label) const { return reaches.empty() ? totals[label] : reaches[label]; }
};

Labels label_items(std::vector<ItemId> ids, const ItemWeights& weights, const Question& question,
                   const Settings& settings, Reading& reading);

}  // namespace crop::internal
