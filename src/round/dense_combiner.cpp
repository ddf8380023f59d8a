// The pairs among the dense items, which the sieve has left ready to be read off.
#include <vector>

#include "base/simd.hpp"
#include "round/combine.hpp"
#include "round/partners.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "round/dense_combiner.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

#include "round/cells-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

std::uint64_t combine_dense(const CombineTask& task) {
  const Round& round = *task.round;
  Partners partners(round.hashes, round.shape.second_class, round.shape.meeting, task.interval);
  std::vector<Label> watched_in(round.shape.second_class, kNoLabel);  // by column: the row
  std::uint64_t total = 0;
  for (Label row = 0; row < round.shape.second_class; ++row) {
    for (const Label column : task.watched.of(row)) watched_in[column] = row;
    for (const Run run : partners.of(row)) {
      for (Label column = run.begin; column < run.end; ++column) {
        const std::uint64_t count = dense_count(round, row, column);
        total += count;
        const auto value = static_cast<double>(static_cast<std::int64_t>(count));
        if (value > task.sink->cut() || (watched_in[column] == row && count > 0)) {
          task.sink->add({row, column, value, 0});
        }
      }
    }
  }
  return total;
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::uint64_t combine_dense(const CombineTask& task) {
  return CROP_SIMD_DISPATCH(combine_dense)(task);
}

}  // namespace crop::internal
#endif
