// The sieve for baskets that keep their order: it writes their places, and each row's spans.
#pragma once

#include <span>

#include "base/thread_pool.hpp"
#include "round/labelling.hpp"

namespace crop::internal {

// `labelled` has the first class before the second.
void write_span_round(const Batch& batch, std::span<const Survivor> labelled, Meeting meeting,
                      PairKind kind, ThreadPool& pool, MessageWriter& message);

}  // namespace crop::internal
