// Sums a row of weighted terms (Gustavson's method), in stream order, so that a sum is the same
// however the rows are divided. The sum of its terms' magnitudes bounds its rounding error.
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "base/simd.hpp"
#include "round/rounding.hpp"
#include "rows/row_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rows/row_sums.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

// Of positive terms, which are their own magnitudes.
struct PlainSum {
  double value;

  HWY_INLINE void add(double term) { value += term; }
  HWY_INLINE double magnitudes() const { return value; }
  HWY_INLINE double reach(double /*roundoff*/) const { return value; }
};

struct SignedSum {
  double value;
  double sizes;  // 0 until touched

  HWY_INLINE void add(double term) {
    value += term;
    sizes += std::max(std::abs(term), std::numeric_limits<double>::min());
  }
  HWY_INLINE double magnitudes() const { return sizes; }
  HWY_INLINE double reach(double roundoff) const { return std::abs(value) + roundoff * sizes; }
};

template <class Cell, class Sum>
class SumKernel final : public RowKernel<WeightedVisit> {
 public:
  SumKernel(const CountRows& order, Selector& selector)
      : order_(order),
        selector_(selector),
        cells_(order.round.cells<Cell>()),
        width_(round_up(order.columns_width(), kBandStep)),
        sums_(width_) {}

  std::uint64_t count_and_offer(Label row, std::span<const WeightedVisit> visits) override {
    constexpr std::size_t kSumsPerTerm = 6;  // scanned in the time that reading one back takes
    Sum* HWY_RESTRICT sums = sums_.data();
    const std::uint64_t terms = add(visits, sums);
    begin_offers(row, sums);
    if (terms * kSumsPerTerm > width_) {
      scan(sums);
    } else {
      for (const WeightedVisit& visit : visits) {
        for (const Cell column : std::span(cells_ + visit.begin, cells_ + visit.end)) {
          consider(column, std::exchange(sums[column], {}));
        }
      }
    }
    flush();
    return terms;
  }

  std::uint64_t count_piece(Label /*row*/, std::span<const WeightedVisit> visits,
                            std::byte* kept) override {
    return add(visits, reinterpret_cast<Sum*>(kept));
  }

  void offer_kept(Label row, std::byte* kept) override {
    begin_offers(row, reinterpret_cast<Sum*>(kept));
    scan(reinterpret_cast<Sum*>(kept));
    flush();
  }

 private:
  HWY_NOINLINE std::uint64_t add(std::span<const WeightedVisit> visits,
                                 Sum* HWY_RESTRICT sums) const {
    constexpr std::size_t kAhead = 16;
    constexpr std::size_t kLine = kCacheLine / sizeof(double);
    const Cell* HWY_RESTRICT cells = cells_;
    const double* HWY_RESTRICT weights = order_.round.weights.data();
    std::uint64_t terms = 0;
    for (const WeightedVisit& visit : visits) {
      const std::size_t ahead = (&visit)[kAhead].begin;
      fetch_ahead(cells + ahead);
      fetch_ahead(cells +
                  std::min<std::size_t>(ahead + kCacheLine / sizeof(Cell), (&visit)[kAhead].end));
      for (std::size_t line = 0; line < 4; ++line) fetch_ahead(weights + ahead + line * kLine);
      const auto [begin, end, factor] = visit;
#pragma GCC unroll 4
      for (std::size_t at = begin; at < end; ++at) sums[cells[at]].add(factor * weights[at]);
      terms += end - begin;
    }
    return terms;
  }

  // Leaves the sums zero.
  HWY_NOINLINE void scan(Sum* HWY_RESTRICT sums) {
    constexpr std::size_t kBlock = 32;
    const Band* band = order_.bands.data();
    for (std::size_t block = 0, band_end = 0; block < width_; block += kBlock) {
      if (block == band_end) {
        least_total_ = band->least_total;
        band_end = band++->end;
        flush();
      }
      const double roundoff = roundoff_;
      const double least = least_;
      std::uint64_t light = 0;
      for (std::size_t at = 0; at < kBlock; ++at) {
        light += sums[block + at].reach(roundoff) < least ? 1 : 0;
      }
      for (std::size_t at = block; light < kBlock && block < end_ && at < block + kBlock; ++at) {
        consider(static_cast<Label>(at), sums[at]);
      }
      const hwy::HWY_NAMESPACE::CappedTag<double, kBlock> tag;
      for (std::size_t at = 0; at < kBlock * sizeof(Sum) / sizeof(double); at += Lanes(tag)) {
        Store(Zero(tag), tag, reinterpret_cast<double*>(sums + block) + at);
      }
    }
  }

  void begin_offers(Label row, Sum* sums) {
    if (order_.rules.columns != Columns::kFirstClass) sums[row] = {};
    end_ = order_.columns_end(row);
    least_total_ = 0;
    terms_ = static_cast<std::size_t>(order_.totals[row]);
    roundoff_ = 2 * static_cast<double>(terms_ + 6) * std::numeric_limits<double>::epsilon();
    flush();
  }

  // A sum that has overflowed is not less than anything, and so gets its error.
  HWY_INLINE void consider(Label column, const Sum& sum) {
    if (HWY_LIKELY(sum.reach(roundoff_) < least_) || column >= end_) return;
    partners_[size_++] = {
        column, sum.value,
        rounding_error(sum.magnitudes(), terms_, order_.round.shape.integer_weights)};
    if (size_ == partners_.size()) flush();
  }

  // Asks for the least anew, and lowers it by all that rounding_error() could add to a sum.
  HWY_NOINLINE void flush() {
    using Limits = std::numeric_limits<double>;
    selector_.offer({partners_.data(), std::exchange(size_, 0)});
    const double underflow = 2 * static_cast<double>(terms_ + 6) * Limits::min();
    least_ =
        std::max(selector_.least(least_total_) * (1 - roundoff_) - underflow, Limits::denorm_min());
  }

  const CountRows& order_;
  Selector& selector_;
  const Cell* cells_;
  std::size_t width_;
  LazyArray<Sum> sums_;  // by column; all zero between rows

  // Of the row at hand.
  std::size_t terms_ = 0;   // the most that a sum can have
  Label end_ = 0;           // of its partners
  double least_total_ = 0;  // of those at hand
  double roundoff_ = 0;
  double least_ = 0;
  std::size_t size_ = 0;
  std::array<Partner, 16> partners_;
};

template <class Cell>
std::unique_ptr<RowKernel<WeightedVisit>> make_sum_kernel_of(const CountRows& order,
                                                             Selector& selector) {
  if (order.rules.terms_are_positive)
    return std::make_unique<SumKernel<Cell, PlainSum>>(order, selector);
  return std::make_unique<SumKernel<Cell, SignedSum>>(order, selector);
}

std::unique_ptr<RowKernel<WeightedVisit>> make_sum_kernel(const CountRows& order,
                                                          Selector& selector) {
  return order.round.shape.narrow() ? make_sum_kernel_of<std::uint16_t>(order, selector)
                                    : make_sum_kernel_of<std::uint32_t>(order, selector);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::unique_ptr<RowKernel<WeightedVisit>> make_sum_kernel(const CountRows& order,
                                                          Selector& selector) {
  return CROP_SIMD_DISPATCH(make_sum_kernel)(order, selector);
}

}  // namespace crop::internal
#endif
