// Works on a sequence of pieces with many threads, and still ends them in their order.
#pragma once

#include <cstddef>
#include <functional>

#include "base/thread_pool.hpp"

namespace crop::internal {

// Each step is told its thread, which holds one piece at a time.
struct OrderedSteps {
  // Takes the next piece, or says that there is none. One thread at a time.
  std::function<bool(std::size_t thread)> take;
  // Many threads at a time. A piece whose output outgrows its room calls `finish_early`, which
  // waits for its turn and runs `finish` on what there is so far.
  std::function<void(std::size_t thread, const std::function<void()>& finish_early)> work;
  // One thread at a time, in the order of taking. False ends the sequence.
  std::function<bool(std::size_t thread)> finish;
};

// False if `finish` ended it. A step that throws ends it too.
bool run_in_order(ThreadPool& pool, const OrderedSteps& steps, std::size_t threads = SIZE_MAX);

}  // namespace crop::internal
