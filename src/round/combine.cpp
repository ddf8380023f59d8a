#include "round/combine.hpp"

namespace crop::internal {

std::uint64_t combine(const CombineTask& task) {
  if (task.interval.empty()) return 0;
  const RoundShape& shape = task.round->shape;
  std::uint64_t pairs = 0;
  // The dense pairs go first: they are the heaviest, and may let the sink raise its cut.
  if (shape.bitset_words != 0) pairs += combine_dense(task);
  pairs += shape.pairing == Pairing::kProduct ? combine_weighted(task) : combine_sparse(task);
  task.sink->flush();
  return pairs;
}

}  // namespace crop::internal
