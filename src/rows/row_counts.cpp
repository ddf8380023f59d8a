// Counts a row. Its partners are copied out of its baskets end to end, so that counting them is one
// long loop with no branch to mispredict. A light row is then read back along that list, and a
// heavy one by comparing its counters with the selector's least count, a vector at a time.
#include "base/simd.hpp"
#include "rows/row_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rows/row_counts.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

#include "round/cells-inl.hpp"
#include "rows/heavy_rows-inl.hpp"
#include "rows/light_rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

template <class Cell>
class CountKernel final : public RowKernel<BasketVisit> {
 public:
  CountKernel(const CountRows& order, Selector& selector)
      : order_(order),
        cells_(order.round.cells<Cell>()),
        cuts_baskets_(order.block.sorted && order.rules.columns == Columns::kEarlier),
        dense_(order.round.shape.has_dense() ? order.round.shape.second_class : 0),
        bytes_per_column_(selector.places_in_a_row() != 0 ? 10 : 20),
        offers_(selector),
        light_rows_(order, selector, most_columns(order)),
        counters_(round_up(order.block.width, kBandStep) *
                  counter_bytes(static_cast<double>(order.rules.limits.count))),
        columns_(most_columns(order)) {}

  std::uint64_t count_and_offer(Label row, std::span<const BasketVisit> visits) override {
    const std::size_t width = cuts_baskets_ ? row : order_.block.width;
    const std::size_t light =
        std::min(width * counter_bytes(order_.totals[row]) / bytes_per_column_, kMostLight) + 64;
    const bool may_be_light =
        static_cast<double>(visits.size()) * columns_per_visit_ < 2.0 * static_cast<double>(light);
    const std::size_t all_visits = visits.size();
    const std::span<const Cell> first = gather(row, visits, may_be_light ? light : kColumnsAtOnce);
    std::uint64_t terms = first.size();
    with_counters(order_.totals[row], counters_.data(), [&](auto* counters) HWY_ATTR {
      if (visits.empty() && first.size() <= light)
        return light_rows_.count_and_offer(row, first, counters);
      add(first, counters);
      terms += add_all(row, visits, counters);
      offer_heavy(row, counters);
    });
    if (all_visits > kAhead)
      columns_per_visit_ = static_cast<double>(terms) / static_cast<double>(all_visits);
    return terms;
  }

  std::uint64_t count_piece(Label row, std::span<const BasketVisit> visits,
                            std::byte* kept) override {
    // Kept counters have left the cache, and come back sooner in order than at random.
    const std::size_t bytes = kept_bytes(order_.rules, order_.totals[row], order_.block.width);
    const std::size_t fetched = std::min(bytes, visits.size() * 4 * kCacheLine);
    for (std::size_t at = 0; at < fetched; at += kCacheLine) fetch_ahead(kept + at);
    std::uint64_t terms = 0;
    with_counters(order_.totals[row], kept,
                  [&](auto* counters) HWY_ATTR { terms = add_all(row, visits, counters); });
    return terms;
  }

  void offer_kept(Label row, std::byte* kept) override {
    with_counters(order_.totals[row], kept,
                  [&](auto* counters) HWY_ATTR { offer_heavy(row, counters); });
  }

 private:
  // Few enough that the baskets fetched ahead arrive while these are counted.
  static constexpr std::size_t kColumnsAtOnce = 512;
  static constexpr std::size_t kMostLight = 1 << 16;  // columns
  static constexpr std::size_t kAhead = 24;           // visits

  static std::size_t most_columns(const CountRows& order) {
    return std::min<std::size_t>(order.block.width, kMostLight) + kColumnsAtOnce +
           order.block.width + 4 * kCacheLine;
  }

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
    for (; next != end && out < begin + enough; ++next) {
      // A basket's size, once that has come, says how far the copy will read.
      fetch_ahead(cells + next[2 * kAhead]);
      const Cell* ahead = cells + next[kAhead];
      const std::size_t reach = round_up(*ahead, kStep);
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
    offer_heavy_row(order_, row, counters, offers_);
    if (!cuts_baskets_)
      std::fill(counters + order_.columns_end(row), counters + order_.block.width, 0);
  }

  const CountRows& order_;
  const Cell* cells_;
  bool cuts_baskets_;  // at the row's own label
  Label dense_;        // each basket has a label of at least this
  // Reading back one column takes as long as comparing this many bytes of counters. Comparing is
  // slower for a selector that starts each row without a bar.
  std::size_t bytes_per_column_;
  double columns_per_visit_ = 1;  // in the last row that had many
  Offers offers_;
  LightRows<Cell> light_rows_;
  Region counters_;  // by column; all zero between rows
  LazyArray<Cell> columns_;
};

std::unique_ptr<RowKernel<BasketVisit>> make_count_kernel(const CountRows& order,
                                                          Selector& selector) {
  if (order.round.shape.narrow())
    return std::make_unique<CountKernel<std::uint16_t>>(order, selector);
  return std::make_unique<CountKernel<std::uint32_t>>(order, selector);
}

std::uint64_t offer_dense_row(const CountRows& order, Label row, Selector& selector) {
  Offers offers(selector);
  const auto cut = offers.cut<std::uint64_t>(0);
  std::uint64_t terms = 0;
  const Label end = std::min(order.columns_end(row), order.round.shape.second_class);
  for (Label column = 0; column < end; ++column) {
    if (column == row) continue;
    const std::uint64_t count = dense_count(order.round, row, column);
    terms += count;
    if (count > cut) offers.add(column, count);
  }
  offers.flush();
  return terms;
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::unique_ptr<RowKernel<BasketVisit>> make_count_kernel(const CountRows& order,
                                                          Selector& selector) {
  return CROP_SIMD_DISPATCH(make_count_kernel)(order, selector);
}

std::uint64_t offer_dense_row(const CountRows& order, Label row, Selector& selector) {
  return CROP_SIMD_DISPATCH(offer_dense_row)(order, row, selector);
}

}  // namespace crop::internal
#endif
