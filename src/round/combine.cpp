#include "round/combine.hpp"

namespace crop::internal {

Combined combine(const CombineTask& task) {
  if (task.interval.empty()) return {0, task.round->shape.labels};
  const RoundShape& shape = task.round->shape;
  const std::uint64_t dense_pairs = shape.has_dense() ? combine_dense(task) : 0;
  Combined combined = shape.kind.keeps_order()       ? combine_spans(task)
                      : shape.kind.carries_weights() ? combine_weighted(task)
                                                     : combine_sparse(task);
  combined.pairs += dense_pairs;
  task.sink->flush();
  return combined;
}

}  // namespace crop::internal
