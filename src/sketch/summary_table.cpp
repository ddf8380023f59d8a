#include "sketch/summary_table.hpp"

#include <vector>

namespace crop::internal {

std::size_t SummaryTable::shed(ItemId id_limit) {
  // Buckets are in hash order, so the first ones are a fair sample.
  constexpr std::size_t kSample = 1024;
  const auto eligible = [&](const Bucket& bucket, std::size_t slot) {
    return lower_item(bucket.keys()[slot]) < id_limit;
  };
  std::vector<double> weights;
  for (std::size_t index = 0; index < size_ && weights.size() < kSample; ++index) {
    for_each_held(index, index + 1, [&](const Bucket& bucket, std::size_t slot) {
      if (eligible(bucket, slot)) weights.push_back(bucket.weight(slot));
    });
  }
  if (weights.empty()) return 0;
  const auto middle = weights.begin() + static_cast<std::ptrdiff_t>((weights.size() - 1) / 2);
  std::nth_element(weights.begin(), middle, weights.end());

  std::size_t evicted = 0;
  std::size_t ties = 0;
  for_each_held([&](const Bucket& bucket, std::size_t slot) {
    if (!eligible(bucket, slot) || bucket.weight(slot) > *middle) return;
    if (bucket.weight(slot) == *middle && ties++ % 2 == 1) return;
    bucket.evict(slot);
    ++evicted;
  });
  return evicted;
}

}  // namespace crop::internal
