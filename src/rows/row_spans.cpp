// Counts a row of baskets that keep their order or have weights, by adding up its spans.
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

// The labels that one row counts in its spans.
struct SpanColumns {
  Label row;
  Range columns;
  Place mask;  // clears the flag that a partner may have

  // Any other place goes to the row's own counter, which is thrown away. That spares a branch.
  Label of(Place place) const { return columns.contains(place & mask) ? place & mask : row; }
};

std::uint64_t length_of(std::span<const Span> spans) {
  std::uint64_t length = 0;
  for (const Span span : spans) length += span.size();
  return length;
}

class SpanKernel final : public RowKernel {
 public:
  SpanKernel(const RowTask& task, Selector& selector)
      : task_(task),
        cells_(task.block.cells<Place>()),
        offers_(selector),
        counters_(widest_row_bytes(task.labels)),
        met_in_(task.labels.kind.within != 0 ? task.labels.size() : 0) {}

  std::uint64_t count_and_offer(std::size_t at) override {
    const Label row = task_.block.rows[at];
    const std::span<const Span> spans = task_.block.visits_of<Span>(at);
    constexpr std::size_t kBytesPerTerm = 32;  // compared in the time that reading one back takes
    std::uint64_t terms = 0;
    with_counters(task_.labels.reach(row), counters_.data(), [&](auto* counters) HWY_ATTR {
      terms = add(row, spans, counters);
      // Under --within, the spans may be far longer than their terms.
      const bool has_long_spans =
          task_.labels.kind.within != 0 && length_of(spans) > task_.columns_end(row);
      if (has_long_spans || terms * kBytesPerTerm > task_.columns_end(row) * sizeof *counters) {
        offer_heavy_row(task_, row, counters, offers_);
      } else {
        read_back(row, spans, counters);
      }
    });
    return terms;
  }

  std::uint64_t count_piece(std::size_t at, std::byte* kept) override {
    const Label row = task_.block.rows[at];
    const std::span<const Span> spans = task_.block.visits_of<Span>(at);
    std::uint64_t terms = 0;
    with_counters(task_.labels.reach(row), kept,
                  [&](auto* counters) HWY_ATTR { terms = add(row, spans, counters); });
    return terms;
  }

  void offer_kept(Label row, std::byte* kept) override {
    with_counters(task_.labels.reach(row), kept,
                  [&](auto* counters) HWY_ATTR { offer_heavy_row(task_, row, counters, offers_); });
  }

 private:
  static constexpr std::size_t kAhead = 24;

  // Items out of focus do not meet each other.
  SpanColumns columns_of(Label row) const {
    const Label second_class = task_.labels.second_class;
    return {row,
            {row < second_class ? second_class : 0, task_.columns_end(row)},
            task_.labels.kind.within != 0 ? ~Place{0} : ~kAgain};
  }

  template <class Counter>
  HWY_NOINLINE std::uint64_t add(Label row, std::span<const Span> spans,
                                 Counter* HWY_RESTRICT counters) {
    if (task_.labels.kind.within != 0) return add_once_a_basket(row, spans, counters);
    const Place* HWY_RESTRICT cells = cells_;
    const double* weights = task_.block.weights.empty() ? nullptr : task_.block.weights.data();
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

  // The row's spans in one basket come one after another, and may overlap.
  template <class Counter>
  std::uint64_t add_once_a_basket(Label row, std::span<const Span> spans,
                                  Counter* HWY_RESTRICT counters) {
    const Place* HWY_RESTRICT cells = cells_;
    const double* weights = task_.block.weights.empty() ? nullptr : task_.block.weights.data();
    const SpanColumns columns = columns_of(row);
    std::uint32_t* HWY_RESTRICT met_in = met_in_.data();
    if (UINT32_MAX - baskets_ <= spans.size()) {
      met_in_.release();
      baskets_ = 0;
    }
    std::uint32_t basket = baskets_;
    std::uint64_t terms = 0;
    std::uint32_t at = 0;
    for (const Span& span : spans) {
      fetch_ahead(cells + (&span)[kAhead].begin);
      fetch_ahead(cells + (&span)[kAhead].end);
      const bool is_first = cells[span.begin - 1] < kAgain;
      basket += is_first ? 1 : 0;
      const auto weight = static_cast<Counter>(
          weights == nullptr ? 1 : static_cast<std::uint64_t>(weights[span.begin]));
      for (at = is_first ? span.begin : std::max(at, span.begin); at < span.end; ++at) {
        const Label column = columns.of(cells[at]);
        const bool is_new = std::exchange(met_in[column], basket) != basket;
        counters[column] += is_new ? weight : 0;
        terms += is_new ? 1 : 0;
      }
    }
    baskets_ = basket;
    return terms;
  }

  // Leaves the counters zero.
  template <class Counter>
  HWY_NOINLINE void read_back(Label row, std::span<const Span> spans, Counter* counters) {
    const SpanColumns columns = columns_of(row);
    const auto cut = offers_.cut<Counter>(0);
    counters[row] = 0;
    offers_.take_watched(counters);
    for (const Span span : spans) {
      for (const Place place : std::span(cells_ + span.begin, cells_ + span.end)) {
        const Label column = columns.of(place);
        const Counter count = std::exchange(counters[column], 0);
        if (count > cut) offers_.add(column, count);
      }
    }
    offers_.flush();
  }

  const RowTask& task_;
  const Place* cells_;
  Offers offers_;
  Region counters_;  // by column; all zero between rows
  // Under --within, by column: the last basket in which it met a row, as counted by `baskets_`.
  LazyArray<std::uint32_t> met_in_;
  std::uint32_t baskets_ = 0;
};

std::unique_ptr<RowKernel> make_span_kernel(const RowTask& task, Selector& selector) {
  return std::make_unique<SpanKernel>(task, selector);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::unique_ptr<RowKernel> make_span_kernel(const RowTask& task, Selector& selector) {
  return CROP_SIMD_DISPATCH(make_span_kernel)(task, selector);
}

}  // namespace crop::internal
#endif
