#include "engine/reaches.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace crop::internal {

bool Reaches::is_row(ItemId id) const {
  if (id >= dictionary_.origin()) return (id - dictionary_.origin()) % 2 == 1;
  Dictionary::Spelling spelling;
  return is_row_item(dictionary_.name(id, spelling));
}

std::uint64_t Reaches::measure(const Batch& batch, bool integer_weights) {
  constexpr double kTiny = std::numeric_limits<double>::min();  // stands in for what underflows
  constexpr double kRounding = 1 + 1e-6;                        // covers sums of 2^30 terms
  std::fill(&norms_[batch.first_id], &norms_[batch.end_id], Norms{});
  std::array<double, 2> largest{};  // by is_row()
  std::uint64_t terms = 0;
  double least = 0;
  for (const Segment& segment : batch.segments) {
    segment.for_each_basket([&](std::span<const ItemId> ids, std::size_t start) {
      std::uint64_t rows = 0;
      for (std::size_t i = 0; i < ids.size(); ++i) {
        const double weight = segment.weights[start + i];
        const auto side = static_cast<std::size_t>(is_row(ids[i]));
        norms_[ids[i]].sum += std::abs(weight);
        norms_[ids[i]].squares += std::max(weight * weight, kTiny);
        if (std::abs(weight) > largest[side]) largest[side] = std::abs(weight);
        least = std::min(least, weight);
        rows += side;
      }
      terms += rows * (ids.size() - rows);
    });
  }
  saw_negative_ = saw_negative_ || least < 0;

  std::array<double, 2> longest{};
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (norms_[id].sum == 0) continue;
    double& side = longest[static_cast<std::size_t>(is_row(id))];
    side = std::max(side, std::sqrt(norms_[id].squares));
  }
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    Norms& norms = norms_[id];
    if (norms.sum == 0) continue;
    const auto other = static_cast<std::size_t>(!is_row(id));
    const double reach = kRounding * std::fmin(norms.sum * largest[other],
                                               std::sqrt(norms.squares) * longest[other]) +
                         kTiny;
    norms.sum = largest[other] == 0 ? 0 : integer_weights ? std::floor(reach) : reach;
  }
  return terms;
}

}  // namespace crop::internal
