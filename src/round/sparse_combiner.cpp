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
#include "round/row_dealer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "round/sparse_combiner.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Cell>
constexpr std::size_t kWindow = kCacheLine / sizeof(Cell);

// The index of the first of a window of cells that is at least `bound`. There must be one.
template <class Cell>
HWY_INLINE std::size_t first_at_least(const Cell* cells, Cell bound) {
#if HWY_TARGET == HWY_SCALAR
  std::size_t at = 0;
  while (cells[at] < bound) ++at;
  return at;
#else
  const hn::CappedTag<Cell, kWindow<Cell>> tag;
  const hn::Repartition<std::uint8_t, decltype(tag)> bytes;
  std::uint64_t below = 0;  // a bit a byte
  for (std::size_t at = 0; at < kWindow<Cell>; at += hn::Lanes(tag)) {
    const auto less = hn::VecFromMask(tag, hn::Lt(hn::LoadU(tag, cells + at), hn::Set(tag, bound)));
    std::uint64_t bits = 0;
    hn::StoreMaskBits(bytes, hn::MaskFromVec(hn::BitCast(bytes, less)),
                      reinterpret_cast<std::uint8_t*>(&bits));
    below |= bits << (at * sizeof(Cell));
  }
  return static_cast<std::size_t>(std::countr_one(below)) / sizeof(Cell);
#endif
}

// The same in a sorted basket of any size.
template <class Cell>
HWY_INLINE std::size_t search(const Cell* cells, std::size_t size, Cell bound) {
  std::size_t begin = 0;
  while (size > kWindow<Cell>) {
    const std::size_t half = size / 2;
    begin += cells[begin + half - 1] < bound ? half : 0;
    size -= half;
  }
  return begin + first_at_least(cells + begin, bound);
}

// Copies half a window at a time, as a whole one would often reach into a line not yet fetched.
template <class Cell>
HWY_INLINE Cell* copy_run(const Cell* from, std::size_t count, Cell* to) {
  constexpr std::size_t kStep = kWindow<Cell> / 2;
  std::size_t at = 0;
  do {
    const hn::CappedTag<Cell, kStep> tag;
    for (const std::size_t end = at + kStep; at < end; at += hn::Lanes(tag)) {
      hn::StoreU(hn::LoadU(tag, from + at), tag, to + at);
    }
  } while (HWY_UNLIKELY(at < count));
  return to + count;
}

template <class Cell>
class SparseCombiner {
 public:
  explicit SparseCombiner(const CombineTask& task)
      : task_(task),
        round_(*task.round),
        counters_((round_.shape.labels + kCacheLine) * sizeof(std::uint32_t)),
        columns_(kColumnsAtOnce + round_.shape.labels + kWindow<Cell>) {}

  std::uint64_t run() {
    const RoundShape& shape = round_.shape;
    RowDealer dealer(task_);
    for (Label row = shape.second_class; row < shape.labels; ++row) {
      const Runs runs = dealer.of(row);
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
    return total_;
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
          out = copy_run(basket + ends[2 * i], ends[2 * i + 1] - ends[2 * i], out);
        }
        continue;
      }
      for (const Run run : wanted) {
        const std::size_t from = search(basket, size, static_cast<Cell>(run.begin));
        out = copy_run(basket + from, search(basket, size, static_cast<Cell>(run.end)) - from, out);
      }
    }
    left = {next, end};
    return {begin, out};
  }

  // Counters outside the row's runs are zero, so whole blocks can be read and cleared.
  template <class Counter>
  void scan(Label row, Run run, Counter* counters, Counter cut) {
    const hn::CappedTag<Counter, kWindow<Counter>> tag;
    constexpr std::size_t kBlock = 2 * kWindow<Counter>;
    for (std::size_t block = run.begin / kBlock * kBlock; block < run.end; block += kBlock) {
      auto highest = hn::Zero(tag);
      for (std::size_t at = block; at < block + kBlock; at += hn::Lanes(tag)) {
        highest = hn::Max(highest, hn::Load(tag, counters + at));
      }
      if (!hn::AllFalse(tag, hn::Gt(highest, hn::Set(tag, cut)))) {
        for (std::size_t at = block; at < block + kBlock; at += hn::Lanes(tag)) {
          std::uint64_t heavy = 0;
          hn::StoreMaskBits(tag, hn::Gt(hn::Load(tag, counters + at), hn::Set(tag, cut)),
                            reinterpret_cast<std::uint8_t*>(&heavy));
          for (; heavy != 0; heavy &= heavy - 1) {
            const auto column =
                static_cast<Label>(at) + static_cast<Label>(std::countr_zero(heavy));
            task_.sink->add({row, column, static_cast<double>(counters[column]), 0});
          }
        }
      }
      for (std::size_t at = block; at < block + kBlock; at += hn::Lanes(tag)) {
        hn::Store(hn::Zero(tag), tag, counters + at);
      }
    }
  }

  const CombineTask& task_;
  const Round& round_;
  Region counters_;  // by column; all zero between rows
  LazyArray<Cell> columns_;
  std::vector<std::uint64_t> heavy_;  // a column above its count
  std::uint64_t total_ = 0;
};

std::uint64_t combine_sparse(const CombineTask& task) {
  if (task.round->occurrences.empty()) return 0;
  return task.round->shape.narrow() ? SparseCombiner<std::uint16_t>(task).run()
                                    : SparseCombiner<std::uint32_t>(task).run();
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::uint64_t combine_sparse(const CombineTask& task) {
  return CROP_SIMD_DISPATCH(combine_sparse)(task);
}

}  // namespace crop::internal
#endif
