// Adds up one row at a time, and offers it to a selector. A new kind of sum is a new kernel.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "rows/row_index.hpp"
#include "rows/selector.hpp"

namespace crop::internal {

template <class Visit>
class RowKernel {
 public:
  virtual ~RowKernel() = default;

  // Each returns the number of terms that it added.
  // A row whose visits are all here. It has been begun, and the caller ends it.
  virtual std::uint64_t count_and_offer(Label row, std::span<const Visit> visits) = 0;
  // One piece of a row, in counters that the caller keeps: kept_bytes() of them, at first zero.
  virtual std::uint64_t count_piece(Label row, std::span<const Visit> visits, std::byte* kept) = 0;

  virtual void offer_kept(Label row, std::byte* kept) = 0;
};

std::unique_ptr<RowKernel<BasketVisit>> make_count_kernel(const CountRows& order,
                                                          Selector& selector);
std::unique_ptr<RowKernel<WeightedVisit>> make_sum_kernel(const CountRows& order,
                                                          Selector& selector);
std::unique_ptr<RowKernel<Span>> make_span_kernel(const CountRows& order, Selector& selector);

// Offers a row of the bit matrix with its partners there, and returns the sum of their counts.
std::uint64_t offer_dense_row(const CountRows& order, Label row, Selector& selector);

// A counter is as narrow as its row's reach allows, to stay in cache.
constexpr std::size_t counter_bytes(double reach) {
  return reach <= UINT8_MAX ? 1 : reach <= UINT16_MAX ? 2 : reach <= UINT32_MAX ? 4 : 8;
}

// Calls use() with the counters of a row of this reach.
template <class Use>
[[gnu::always_inline]] inline void with_counters(double reach, std::byte* counters,
                                                 const Use& use) {
  switch (counter_bytes(reach)) {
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

// The size of the counters of a row of this reach.
inline std::size_t kept_bytes(const RowRules& rules, double reach, Label width) {
  const std::size_t sum_bytes = (rules.terms_are_positive ? 1 : 2) * sizeof(double);
  const PairKind kind = rules.question.kind;
  return round_up(width, kBandStep) *
         (kind.carries_weights() && !kind.keeps_order() ? sum_bytes : counter_bytes(reach));
}

}  // namespace crop::internal
