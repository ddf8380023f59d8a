// The pairs of the second class, a row at a time. The row's runs are cut out of its baskets with
// vector compares and copied end to end, so that counting them is one long loop with no branch
// to mispredict. The counters are as narrow as the row's own count allows, to stay in cache.
#include <array>
#include <bit>
#include <limits>
#include <utility>
#include <vector>

#include "base/simd.hpp"
#include "round/combine.hpp"
#include "round/partners.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "round/sparse_combiner.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

#include "round/cells-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

template <class Cell>
class SparseCombiner {
 public:
  explicit SparseCombiner(const CombineTask& task)
      : task_(task),
        round_(*task.round),
        counters_((round_.shape.labels + kCacheLine) * sizeof(std::uint32_t)),
        columns_(kColumnsAtOnce + round_.shape.labels + kWindow<Cell>) {}

  Combined run() {
    const RoundShape& shape = round_.shape;
    Partners partners(round_.hashes, shape.second_class, shape.meeting, task_.interval);
    for (Label row = shape.second_class; row < shape.labels; ++row) {
      if (task_.gives_up_at(row)) return {total_, row};
      const Runs runs = partners.of(row);
      const std::size_t most = round_.occurrences_of(row).size();
      if (runs.size() == 0) continue;
      // No pair is more frequent than its row.
      if (static_cast<double>(most) <= task_.sink->cut() && task_.watched.of(row).empty()) continue;
      if (most <= UINT8_MAX) {
        sum_row<std::uint8_t>(row, runs);
      } else if (most <= UINT16_MAX) {
        sum_row<std::uint16_t>(row, runs);
      } else {
        sum_row<std::uint32_t>(row, runs);
      }
    }
    return {total_, shape.labels};
  }

 private:
  static constexpr std::size_t kColumnsAtOnce = 4096;
  static constexpr std::size_t kPrefetchDistance = 40;

  template <class Counter>
  void sum_row(Label row, const Runs& runs) {
    auto* HWY_RESTRICT counters = reinterpret_cast<Counter*>(counters_.data());
    std::span<const std::uint32_t> left = round_.occurrences_of(row);
    std::span<const Cell> columns;
    std::size_t pairs = 0;
    while (!left.empty()) {
      columns = runs.size() == 1   ? gather<1>(runs, left)
                : runs.size() == 2 ? gather<2>(runs, left)
                                   : gather<3>(runs, left);
      pairs += columns.size();
#pragma GCC unroll 8
      for (const Cell column : columns) ++counters[column];
    }
    total_ += pairs;

    for (const Label column : task_.watched.of(row)) {
      const Counter count = std::exchange(counters[column], 0);
      if (count > 0) task_.sink->add({row, column, static_cast<double>(count), 0});
    }
    const auto cut = static_cast<Counter>(
        std::min(task_.sink->cut(), static_cast<double>(std::numeric_limits<Counter>::max())));
    std::size_t width = 0;
    for (const Run run : runs) width += run.end - run.begin;
    // Read back whichever is shorter: the counters, a vector at a time, or the columns.
    if (columns.size() < pairs || width * sizeof(Counter) < 32 * pairs) {
      for (const Run run : runs) scan(row, run, counters, cut);
      return;
    }
    read_back(row, columns, counters, cut);
  }

  // Above a cut the pairs are few, and go out by column as a scan's do. The order of the row's
  // baskets then makes no difference to the sink.
  template <class Counter>
  void read_back(Label row, std::span<const Cell> columns, Counter* counters, Counter cut) {
    heavy_.clear();
    for (const Cell column : columns) {
      const Counter count = std::exchange(counters[column], 0);
      if (count > cut) heavy_.push_back(std::uint64_t{column} << 32 | count);
    }
    if (cut > 0) std::ranges::sort(heavy_);
    for (const std::uint64_t pair : heavy_) {
      task_.sink->add(
          {row, static_cast<Label>(pair >> 32), static_cast<double>(pair & UINT32_MAX), 0});
    }
  }

  // Copies the runs out of the first baskets of `left`, and takes those off it. Each basket holds
  // the row, which no run reaches past, so no search leaves its basket.
  template <std::size_t kRuns>
  std::span<const Cell> gather(const Runs& runs, std::span<const std::uint32_t>& left) {
    const Cell* cells = round_.template cells<Cell>();
    std::array<Run, kRuns> wanted;
    std::copy_n(runs.begin(), kRuns, wanted.begin());
    const std::uint32_t* next = left.data();
    const std::uint32_t* end = next + left.size();
    const std::uint32_t* last = &round_.occurrences.back();
    Cell* const begin = columns_.data();
    Cell* out = begin;
    for (; next != end && out < begin + kColumnsAtOnce; ++next) {
      const Cell* ahead = cells + next[std::min<std::ptrdiff_t>(kPrefetchDistance, last - next)];
      __builtin_prefetch(ahead);
      __builtin_prefetch(ahead + kWindow<Cell>);
      const std::size_t size = cells[*next];
      const Cell* basket = cells + *next + 1;
      if (HWY_LIKELY(size <= kWindow<Cell>)) {
        std::array<std::size_t, 2 * kRuns> ends;
        for (std::size_t i = 0; i < kRuns; ++i) {
          ends[2 * i] = first_at_least(basket, static_cast<Cell>(wanted[i].begin));
          ends[2 * i + 1] = first_at_least(basket, static_cast<Cell>(wanted[i].end));
        }
        for (std::size_t i = 0; i < kRuns; ++i) {
          out =
              copy_run<kWindow<Cell> / 2>(basket + ends[2 * i], ends[2 * i + 1] - ends[2 * i], out);
        }
        continue;
      }
      for (const Run run : wanted) {
        const std::size_t from = search(basket, size, static_cast<Cell>(run.begin));
        out = copy_run<kWindow<Cell> / 2>(
            basket + from, search(basket, size, static_cast<Cell>(run.end)) - from, out);
      }
    }
    left = {next, end};
    return {begin, out};
  }

  // Counters outside the row's runs are zero, so whole blocks can be read and cleared.
  template <class Counter>
  void scan(Label row, Run run, Counter* counters, Counter cut) {
    drain_counters(counters, run.begin, run.end, cut, [&](Label column) {
      task_.sink->add({row, column, static_cast<double>(counters[column]), 0});
    });
  }

  const CombineTask& task_;
  const Round& round_;
  Region counters_;  // by column; all zero between rows
  LazyArray<Cell> columns_;
  std::vector<std::uint64_t> heavy_;  // a column above its count
  std::uint64_t total_ = 0;
};

Combined combine_sparse(const CombineTask& task) {
  if (task.round->occurrences.empty()) return {0, task.round->shape.labels};
  return task.round->shape.narrow() ? SparseCombiner<std::uint16_t>(task).run()
                                    : SparseCombiner<std::uint32_t>(task).run();
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

Combined combine_sparse(const CombineTask& task) {
  return CROP_SIMD_DISPATCH(combine_sparse)(task);
}

}  // namespace crop::internal
#endif
