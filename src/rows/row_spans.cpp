// Counts a row of baskets that keep their order, by adding up its spans.
#include <utility>

#include "base/simd.hpp"
#include "rows/row_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rows/row_spans.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

#include "rows/heavy_rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

class SpanKernel final : public RowKernel<Span> {
 public:
  SpanKernel(const CountRows& order, Selector& selector)
      : order_(order),
        cells_(order.round.cells<Place>()),
        offers_(selector),
        counters_(round_up(order.block.width, kBandStep) *
                  counter_bytes(static_cast<double>(order.rules.limits.count))) {}

  std::uint64_t count_and_offer(Label row, std::span<const Span> spans) override {
    constexpr std::size_t kBytesPerTerm = 32;  // compared in the time that reading one back takes
    std::uint64_t terms = 0;
    with_counters(order_.reach(row), counters_.data(), [&](auto* counters) HWY_ATTR {
      terms = add(row, spans, counters);
      if (terms * kBytesPerTerm > order_.columns_end(row) * sizeof *counters) {
        offer_heavy_row(order_, row, counters, offers_);
      } else {
        read_back(row, spans, counters);
      }
    });
    return terms;
  }

  std::uint64_t count_piece(Label row, std::span<const Span> spans, std::byte* kept) override {
    std::uint64_t terms = 0;
    with_counters(order_.reach(row), kept,
                  [&](auto* counters) HWY_ATTR { terms = add(row, spans, counters); });
    return terms;
  }

  void offer_kept(Label row, std::byte* kept) override {
    with_counters(order_.reach(row), kept, [&](auto* counters) HWY_ATTR {
      offer_heavy_row(order_, row, counters, offers_);
    });
  }

 private:
  SpanColumns columns_of(Label row) const {
    return span_columns(order_.round.shape, row, order_.columns_end(row));
  }

  template <class Counter>
  HWY_NOINLINE std::uint64_t add(Label row, std::span<const Span> spans,
                                 Counter* HWY_RESTRICT counters) const {
    constexpr std::size_t kAhead = 24;
    const Place* HWY_RESTRICT cells = cells_;
    const double* weights = order_.round.weights.empty() ? nullptr : order_.round.weights.data();
    const SpanColumns columns = columns_of(row);
    std::uint64_t terms = 0;
    for (const Span& span : spans) {
      fetch_ahead(cells + (&span)[kAhead].begin);
      fetch_ahead(cells + (&span)[kAhead].end);
      const auto weight = static_cast<Counter>(
          weights == nullptr ? 1 : static_cast<std::uint64_t>(weights[span.begin]));
      for (const Place place : std::span(cells + span.begin, cells + span.end)) {
        counters[columns.of(place)] += weight;
      }
      terms += span.end - span.begin;
    }
    return terms;
  }

  // Leaves the counters zero.
  template <class Counter>
  HWY_NOINLINE void read_back(Label row, std::span<const Span> spans, Counter* counters) {
    const SpanColumns columns = columns_of(row);
    const auto cut = offers_.cut<Counter>(0);
    counters[row] = 0;
    for (const Span span : spans) {
      for (const Place place : std::span(cells_ + span.begin, cells_ + span.end)) {
        const Label column = columns.of(place);
        const Counter count = std::exchange(counters[column], 0);
        if (count > cut) offers_.add(column, count);
      }
    }
    offers_.flush();
  }

  const CountRows& order_;
  const Place* cells_;
  Offers offers_;
  Region counters_;  // by column; all zero between rows
};

std::unique_ptr<RowKernel<Span>> make_span_kernel(const CountRows& order, Selector& selector) {
  return std::make_unique<SpanKernel>(order, selector);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::unique_ptr<RowKernel<Span>> make_span_kernel(const CountRows& order, Selector& selector) {
  return CROP_SIMD_DISPATCH(make_span_kernel)(order, selector);
}

}  // namespace crop::internal
#endif
