// Counts a row. Its partners are copied out of its baskets end to end, so that counting them is one
// long loop with no branch to mispredict. A light row is then read back along that list, and a
// heavy one by comparing its counters with the selector's least count, a vector at a time.
#include <numeric>

#include "base/simd.hpp"
#include "rows/row_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rows/row_counts.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

#include "rows/cells-inl.hpp"
#include "rows/heavy_rows-inl.hpp"
#include "rows/light_rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

template <class Cell>
class CountKernel final : public RowKernel {
 public:
  CountKernel(const RowTask& task, Selector& selector)
      : task_(task),
        cells_(task.block.cells<Cell>()),
        cuts_baskets_(task.block.is_sorted && task.labels.columns == Columns::kEarlier),
        dense_(task.block.dense.items),
        bytes_per_column_(selector.places_in_a_row() != 0 ? 10 : 20),
        offers_(selector),
        light_rows_(task, selector, kMostLightTerms + kLeastLight),
        counters_(widest_row_bytes(task.labels)),
        columns_(kMostLightTerms + kLeastLight + task.block.longest + 4 * kCacheLine) {}

  std::uint64_t count_and_offer(std::size_t at) override {
    const Label row = task_.block.rows[at];
    std::span<const BasketVisit> visits = task_.block.visits_of<BasketVisit>(at);
    const std::size_t width = cuts_baskets_ ? row : task_.block.width;
    const std::size_t light =
        kLeastLight + std::min(width * counter_bytes(task_.labels.counts[row]) / bytes_per_column_,
                               kMostLightTerms);
    // Each visit brings a column, and mostly several.
    const bool may_be_light = 4 * visits.size() < light;
    const std::span<const Cell> first = gather(row, visits, may_be_light ? light : kColumnsAtOnce);
    std::uint64_t terms = first.size();
    with_counters(task_.labels.counts[row], counters_.data(), [&](auto* counters) HWY_ATTR {
      if (visits.empty() && first.size() <= light)
        return light_rows_.count_and_offer(row, first, counters);
      add(first, counters);
      terms += add_all(row, visits, counters);
      offer_heavy(row, counters);
    });
    return terms;
  }

  std::uint64_t count_piece(std::size_t at, std::byte* kept) override {
    const Label row = task_.block.rows[at];
    const std::span<const BasketVisit> visits = task_.block.visits_of<BasketVisit>(at);
    // Kept counters have left the cache, and come back sooner in order than at random.
    const std::size_t bytes = kept_bytes(task_.labels, row, task_.block.width);
    const std::size_t fetched = std::min(bytes, visits.size() * 4 * kCacheLine);
    for (std::size_t line = 0; line < fetched; line += kCacheLine) fetch_ahead(kept + line);
    std::uint64_t terms = 0;
    with_counters(task_.labels.counts[row], kept,
                  [&](auto* counters) HWY_ATTR { terms = add_all(row, visits, counters); });
    return terms;
  }

  void offer_kept(Label row, std::byte* kept) override {
    with_counters(task_.labels.counts[row], kept,
                  [&](auto* counters) HWY_ATTR { offer_heavy(row, counters); });
  }

 private:
  // Few enough that the baskets fetched ahead arrive while these are counted.
  static constexpr std::size_t kColumnsAtOnce = 512;
  static constexpr std::size_t kLeastLight = 64;  // columns
  static constexpr std::size_t kAhead = 24;       // visits

  // Copies the first baskets of `left`, until there are `enough` columns, and takes those off it.
  HWY_NOINLINE std::span<const Cell> gather(Label row, std::span<const BasketVisit>& left,
                                            std::size_t enough) {
    constexpr std::size_t kStep = 16;
    const Cell* const cells = cells_;
    const bool cuts_baskets = cuts_baskets_;
    const BasketVisit* next = left.data();
    const BasketVisit* const end = next + left.size();
    Cell* const begin = columns_.data();
    Cell* out = begin;
    const Label skipped = row < dense_ ? dense_ : 0;  // the bit matrix has those
    // A search reads a whole window, and a copy whole steps.
    const std::size_t step = cuts_baskets || skipped != 0 ? kWindow<Cell> : kStep;
    for (; next != end && out < begin + enough; ++next) {
      // A basket's size, once that has come, says how far it will be read.
      fetch_ahead(cells + next[2 * kAhead]);
      const Cell* ahead = cells + next[kAhead];
      const std::size_t reach = (*ahead + step - 1) & ~(step - 1);
      fetch_ahead(ahead + std::min(reach, kWindow<Cell>));
      fetch_ahead(ahead + std::min(reach, 2 * kWindow<Cell>));
      if constexpr (sizeof(Cell) > 2) fetch_ahead(ahead + std::min(reach, 3 * kWindow<Cell>));
      const Cell* basket = cells + *next + 1;
      std::size_t size = basket[-1];
      if (cuts_baskets) size = search(basket, size, static_cast<Cell>(row));
      const std::size_t first = skipped != 0 ? search(basket, size, static_cast<Cell>(skipped)) : 0;
      out = copy_run<kStep>(basket + first, size - first, out);
    }
    left = {next, end};
    return {begin, out};
  }

  template <class Counter>
  static HWY_INLINE void add(std::span<const Cell> columns, Counter* HWY_RESTRICT counters) {
#pragma GCC unroll 8
    for (const Cell column : columns) ++counters[column];
  }

  template <class Counter>
  HWY_NOINLINE std::uint64_t add_all(Label row, std::span<const BasketVisit> visits,
                                     Counter* counters) {
    std::uint64_t terms = 0;
    while (!visits.empty()) {
      const std::span<const Cell> columns = gather(row, visits, kColumnsAtOnce);
      add(columns, counters);
      terms += columns.size();
    }
    return terms;
  }

  // Leaves the counters zero.
  template <class Counter>
  void offer_heavy(Label row, Counter* counters) {
    offer_heavy_row(task_, row, counters, offers_);
    if (!cuts_baskets_)
      std::fill(counters + task_.columns_end(row), counters + task_.block.width, 0);
  }

  const RowTask& task_;
  const Cell* cells_;
  bool cuts_baskets_;  // at the row's own label
  Label dense_;        // each basket has a label of at least this
  // Reading back one column takes as long as comparing this many bytes of counters. Comparing is
  // slower for a selector that starts each row without a bar.
  std::size_t bytes_per_column_;
  Offers offers_;
  LightRows<Cell> light_rows_;
  Region counters_;  // by column; all zero between rows
  LazyArray<Cell> columns_;
};

std::unique_ptr<RowKernel> make_count_kernel(const RowTask& task, Selector& selector) {
  if (task.labels.are_narrow()) return std::make_unique<CountKernel<std::uint16_t>>(task, selector);
  return std::make_unique<CountKernel<std::uint32_t>>(task, selector);
}

// One AND and one population count do the work of 64 baskets for a vector of partners.
HWY_INLINE void add_shared_bits(const Dense& dense, Label row, std::span<std::uint64_t> counts) {
  const hn::CappedTag<std::uint64_t, Dense::kWordsInLine> tag;
#if HWY_TARGET == HWY_SCALAR
  const auto parts = tag;
  const auto sum_by_word = std::identity();
#else
  // Vectors count the bits of each byte, and adding those up by word can wait.
  const hn::Repartition<std::uint8_t, decltype(tag)> parts;
  const auto sum_by_word = [](auto bytes) HWY_ATTR { return hn::SumsOf8(bytes); };
#endif
  const std::size_t step = dense.slab_words();
  for (std::size_t first = 0; first < dense.slabs.size(); first += Dense::kSlabsAtOnce * step) {
    const std::uint64_t* HWY_RESTRICT slabs = &dense.slabs[first];
    std::array<std::uint64_t, Dense::kSlabsAtOnce> own;
    for (std::size_t slab = 0; slab < own.size(); ++slab) own[slab] = slabs[slab * step + row];
    for (std::size_t at = 0; at < counts.size(); at += hn::Lanes(tag)) {
      auto bits = hn::Zero(parts);
#pragma GCC unroll 4
      for (std::size_t slab = 0; slab < own.size(); ++slab) {
        const auto both = hn::And(hn::Set(tag, own[slab]), hn::Load(tag, slabs + slab * step + at));
        bits = hn::Add(bits, hn::PopulationCount(hn::BitCast(parts, both)));
      }
      hn::Store(hn::Add(hn::Load(tag, &counts[at]), sum_by_word(bits)), tag, &counts[at]);
    }
  }
}

HWY_INLINE void add_from_tables(const Dense& dense, Label row, std::span<std::uint64_t> counts) {
  for (std::size_t first = 0; first < dense.pair_tables.size();
       first += pairs_before(dense.items)) {
    const std::uint32_t* table = &dense.pair_tables[first];
    for (Label column = 0; column < row; ++column)
      counts[column] += table[pairs_before(row) + column];
    for (Label column = row + 1; column < counts.size(); ++column)
      counts[column] += table[pairs_before(column) + row];
  }
}

std::uint64_t offer_dense_row(const RowTask& task, Label row, Selector& selector) {
  const Dense& dense = task.block.dense;
  const Label end = std::min(task.columns_end(row), dense.items);
  alignas(kCacheLine) std::array<std::uint64_t, Dense::kMostItems> room;
  std::uint64_t* const counts = room.data();
  std::uint64_t* const padded_end = counts + round_up(end, kDrainBlock<std::uint64_t>);
  std::fill(counts, padded_end, 0);
  add_shared_bits(dense, row, {counts, end});
  add_from_tables(dense, row, {counts, end});
  std::fill(counts + end, padded_end, 0);
  counts[row] = 0;
  const std::uint64_t terms = std::accumulate(counts, counts + end, std::uint64_t{0});

  Offers offers(selector);
  offers.take_watched(counts, end);
  drain_counters(counts, 0, end, offers.cut<std::uint64_t>(0),
                 [&](Label column) HWY_ATTR { offers.add(column, counts[column]); });
  offers.flush();
  return terms;
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::unique_ptr<RowKernel> make_count_kernel(const RowTask& task, Selector& selector) {
  return CROP_SIMD_DISPATCH(make_count_kernel)(task, selector);
}

std::uint64_t offer_dense_row(const RowTask& task, Label row, Selector& selector) {
  return CROP_SIMD_DISPATCH(offer_dense_row)(task, row, selector);
}

}  // namespace crop::internal
#endif
