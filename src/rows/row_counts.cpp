// Counts a row. Its partners are copied out of its baskets end to end, so that counting them is one
// long loop with no branch to mispredict. A light row is then read back along that list, and a
// heavy one by comparing its counters with the selector's least count, a vector at a time.
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "base/simd.hpp"
#include "rows/row_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rows/row_counts.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

#include "round/cells-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

// Hands partners to the selector a few at a time.
class Offers {
 public:
  explicit Offers(Selector& selector) : selector_(selector) {}

  HWY_INLINE void add(Label column, std::uint64_t count) {
    partners_[size_++] = {column, static_cast<double>(static_cast<std::int64_t>(count)), 0};
    if (size_ == partners_.size()) flush();
  }
  void flush() {
    if (size_ > 0) selector_.offer({partners_.data(), std::exchange(size_, 0)});
  }

  // The highest count that need not be offered; see Selector::least().
  template <class Counter>
  Counter cut(double total) const {
    constexpr auto kMost = static_cast<double>(
        std::min<std::uint64_t>(std::numeric_limits<Counter>::max(), 1ULL << 53));
    return static_cast<Counter>(std::min(std::ceil(selector_.least(total)) - 1, kMost));
  }

 private:
  Selector& selector_;
  std::size_t size_ = 0;
  std::array<Partner, 128> partners_;
};

constexpr std::size_t kKeyLanes = 16;

// Moves to the front of `columns`, in the order of their `keys`, the `places` that have the lowest,
// and returns how many are there. It may leave more. Keys differ, and kKeyLanes more can be
// written.
//
// Most partners of a light row have the count 1, so this is where its time goes. The lowest key of
// each of kKeyLanes lanes gives a bound that few keys pass, and those are sorted by counting.
HWY_INLINE std::size_t keep_lowest(std::int32_t* HWY_RESTRICT keys, Label* HWY_RESTRICT columns,
                                   std::size_t size, std::size_t places) {
  using Lanes = std::array<std::int32_t, kKeyLanes>;
  const hn::CappedTag<std::int32_t, kKeyLanes> tag;
  const auto lower_keys = [&](const std::int32_t* lanes, const std::int32_t* others,
                              std::size_t count, std::int32_t* lower) HWY_ATTR {
    for (std::size_t at = 0; at < kKeyLanes; at += hn::Lanes(tag)) {
      const auto own = hn::LoadU(tag, lanes + at);
      auto sums = hn::Zero(tag);
      for (std::size_t i = 0; i < count; ++i) {
        sums = hn::Sub(sums, hn::VecFromMask(tag, hn::Gt(own, hn::Set(tag, others[i]))));
      }
      hn::StoreU(sums, tag, lower + at);
    }
  };
  std::array<std::int32_t, 2 * kKeyLanes> lower;
  if (size > lower.size()) {
    std::fill_n(keys + size, kKeyLanes, INT32_MAX);
    Lanes least;
    for (std::size_t at = 0; at < kKeyLanes; at += hn::Lanes(tag)) {
      auto lowest = hn::LoadU(tag, keys + at);
      for (std::size_t i = kKeyLanes; i < size; i += kKeyLanes) {
        lowest = hn::Min(lowest, hn::LoadU(tag, keys + i + at));
      }
      hn::StoreU(lowest, tag, &least[at]);
    }
    lower_keys(least.data(), least.data(), kKeyLanes, lower.data());
    Lanes sorted;
    for (std::size_t i = 0; i < kKeyLanes; ++i) sorted[lower[i]] = least[i];
    const std::int32_t bound = sorted[places - 1];
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const std::int32_t key = keys[i];
      keys[kept] = key;
      columns[kept] = columns[i];
      kept += static_cast<std::size_t>(key <= bound);
    }
    size = kept;
    if (size > lower.size()) return size;
  }
  lower_keys(keys, keys, size, lower.data());
  if (size > kKeyLanes) lower_keys(keys + kKeyLanes, keys, size, &lower[kKeyLanes]);
  std::array<Label, 2 * kKeyLanes> in_order;
  for (std::size_t i = 0; i < size; ++i) in_order[lower[i]] = columns[i];
  std::copy_n(in_order.begin(), kKeyLanes, columns);
  return std::min(size, places);
}

template <class Cell>
class CountKernel final : public RowKernel<BasketVisit> {
 public:
  CountKernel(const CountRows& order, Selector& selector)
      : order_(order),
        cells_(order.round.cells<Cell>()),
        cuts_baskets_(order.block.sorted && order.rules.columns == Columns::kEarlier),
        places_(selector.places_for_equals() <= kKeyLanes ? selector.places_for_equals() : 0),
        offers_(selector),
        counters_(round_up(order.block.width, kBandStep) * sizeof(std::uint64_t)),
        columns_(kColumnsAtOnce + 2 * std::size_t{order.block.width} + 4 * kCacheLine),
        picked_(order.block.width + 4 * kKeyLanes),
        keys_(picked_.size()) {}

  std::uint64_t count_and_offer(Label row, std::span<const BasketVisit> visits) override {
    const std::size_t touched = (cuts_baskets_ ? row : order_.block.width);
    // Reading back one column takes as long as comparing this many bytes of counters.
    constexpr std::size_t kBytesPerColumn = 10;
    const std::size_t light =
        std::min(touched * counter_bytes(order_.totals[row]) / kBytesPerColumn, touched) + 64;
    const std::span<const Cell> first = gather(row, visits, std::max(light, kColumnsAtOnce));
    std::uint64_t terms = first.size();
    with_counters(row, counters_.data(), [&](auto* counters) HWY_ATTR {
      if (visits.empty() && first.size() <= light) return offer_light(row, first, counters);
      add(first, counters);
      terms += add_all(row, visits, counters);
      offer_heavy(row, counters);
    });
    return terms;
  }

  std::uint64_t count_piece(Label row, std::span<const BasketVisit> visits,
                            std::byte* kept) override {
    std::uint64_t terms = 0;
    with_counters(row, kept,
                  [&](auto* counters) HWY_ATTR { terms = add_all(row, visits, counters); });
    return terms;
  }

  void offer_kept(Label row, std::byte* kept) override {
    with_counters(row, kept, [&](auto* counters) HWY_ATTR { offer_heavy(row, counters); });
  }

 private:
  static constexpr std::size_t kColumnsAtOnce = 4096;
  static constexpr std::size_t kPrefetchDistance = 32;

  template <class Use>
  HWY_INLINE void with_counters(Label row, std::byte* counters, const Use& use) const {
    switch (counter_bytes(order_.totals[row])) {
      case 1:
        return use(reinterpret_cast<std::uint8_t*>(counters));
      case 2:
        return use(reinterpret_cast<std::uint16_t*>(counters));
      case 4:
        return use(reinterpret_cast<std::uint32_t*>(counters));
      default:
        return use(reinterpret_cast<std::uint64_t*>(counters));
    }
  }

  // Copies the first baskets of `left`, until there are `enough` columns, and takes those off it.
  HWY_NOINLINE std::span<const Cell> gather(Label row, std::span<const BasketVisit>& left,
                                            std::size_t enough) {
    const Cell* const cells = cells_;
    const bool cuts_baskets = cuts_baskets_;
    const BasketVisit* next = left.data();
    const BasketVisit* const end = next + left.size();
    Cell* const begin = columns_.data();
    Cell* out = begin;
    for (; next != end && out < begin + enough; ++next) {
      __builtin_prefetch(cells + next[kPrefetchDistance]);
      __builtin_prefetch(cells + next[kPrefetchDistance] + kWindow<Cell> * 3 / 4);
      const Cell* basket = cells + *next + 1;
      const std::size_t size = basket[-1];
      out =
          copy_run(basket, cuts_baskets ? search(basket, size, static_cast<Cell>(row)) : size, out);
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
  HWY_NOINLINE void offer_heavy(Label row, Counter* counters) {
    const Label end = order_.columns_end(row);
    Label begin = 0;
    counters[row] = 0;
    for (const Band* band = order_.bands.data(); begin < end; begin = band++->end) {
      drain_counters(counters, begin, std::min(band->end, end),
                     offers_.template cut<Counter>(band->least_total), [&](Label column) HWY_ATTR {
                       if (column < end) offers_.add(column, counters[column]);
                     });
      offers_.flush();
    }
    if (!cuts_baskets_) std::fill(counters + end, counters + order_.block.width, 0);
  }

  // The partners that come more than once are noted as they are counted, and go first. They mostly
  // lift the least count above 1, and then the others need no look.
  template <class Counter>
  HWY_NOINLINE void offer_light(Label row, std::span<const Cell> columns,
                                Counter* HWY_RESTRICT counters) {
    const Label end = order_.columns_end(row);
    const double lightest = order_.rules.rows_are_lightest ? order_.totals[row] : 0;
    const auto cut = std::max<Counter>(offers_.template cut<Counter>(lightest), 1);
    Label* HWY_RESTRICT picked = picked_.data();
    std::size_t size = 0;
#pragma GCC unroll 4
    for (const Cell column : columns) {
      picked[size] = column;
      size += static_cast<std::size_t>(counters[column]++ == cut);
    }
    counters[row] = 0;
    for (const Label column : std::span(picked, size)) {
      if (column < end && column != row) offers_.add(column, counters[column]);
    }
    offers_.flush();
    if (offers_.template cut<Counter>(lightest) > 0) {
#pragma GCC unroll 8
      for (const Cell column : columns) counters[column] = 0;
      return;
    }
    size = 0;
    for (const Cell column : columns) {
      picked[size] = column;
      size += static_cast<std::size_t>((std::exchange(counters[column], 0) == 1) & (column < end));
    }
    offer_singles(size);
  }

  // Of the columns in picked_, which all have the count 1.
  HWY_NOINLINE void offer_singles(std::size_t size) {
    Label* HWY_RESTRICT picked = picked_.data();
    if (places_ != 0) {
      std::int32_t* HWY_RESTRICT keys = keys_.data();
      if (order_.rules.question.ranks_by_count()) {
        const Rank* HWY_RESTRICT ranks = order_.ranks.data();
        for (std::size_t i = 0; i < size; ++i)
          keys[i] = static_cast<std::int32_t>(ranks[picked[i]]);
      } else {
        for (std::size_t i = 0; i < size; ++i) keys[i] = -static_cast<std::int32_t>(picked[i]);
      }
      size = keep_lowest(keys, picked, size, places_);
    }
    for (const Label column : std::span(picked, size)) offers_.add(column, 1);
    offers_.flush();
  }

  const CountRows& order_;
  const Cell* cells_;
  bool cuts_baskets_;  // at the row's own label
  std::size_t places_;
  Offers offers_;
  Region counters_;  // by column; all zero between rows
  LazyArray<Cell> columns_;
  LazyArray<Label> picked_;
  LazyArray<std::int32_t> keys_;
};

std::unique_ptr<RowKernel<BasketVisit>> make_count_kernel(const CountRows& order,
                                                          Selector& selector) {
  if (order.round.shape.narrow())
    return std::make_unique<CountKernel<std::uint16_t>>(order, selector);
  return std::make_unique<CountKernel<std::uint32_t>>(order, selector);
}

std::uint64_t offer_dense_row(const CountRows& order, Label row, Selector& selector) {
  const std::size_t words = order.round.shape.bitset_words;
  const std::uint64_t* bitsets = order.round.bitsets.data();
  Offers offers(selector);
  const auto cut = offers.cut<std::uint64_t>(0);
  std::uint64_t terms = 0;
  for (Label column = 0; column < order.columns_end(row); ++column) {
    if (column == row) continue;
    const std::uint64_t count = shared_bits(bitsets + row * words, bitsets + column * words, words);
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
