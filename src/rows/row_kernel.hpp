// Adds up one row at a time, and offers it to a selector. A kernel is what a row visits (baskets,
// spans or values) with what it adds them into (counters or sums).
#pragma once

#include <memory>

#include "corpus/block.hpp"
#include "rows/selector.hpp"

namespace crop::internal {

// All that a kernel looks at. It must outlive the kernel.
struct RowTask {
  const Question& question;
  const Labels& labels;
  const Block& block;

  // Any label that a row is counted with is below this.
  Label columns_width() const {
    return labels.columns == Columns::kFirstClass ? labels.second_class : block.width;
  }
  // The row's partners are below this.
  Label columns_end(Label row) const {
    return labels.columns == Columns::kEarlier ? row : columns_width();
  }
};

// A row is given by its place in Block::rows.
class RowKernel {
 public:
  virtual ~RowKernel() = default;

  // Both return the number of terms that they added.
  // A row whose visits are all here. It has been begun, and the caller ends it.
  virtual std::uint64_t count_and_offer(std::size_t at) = 0;
  // One piece of a row, in counters that the caller keeps: kept_bytes() of them, at first zero.
  virtual std::uint64_t count_piece(std::size_t at, std::byte* kept) = 0;
  virtual void offer_kept(Label row, std::byte* kept) = 0;
};

std::unique_ptr<RowKernel> make_count_kernel(const RowTask& task, Selector& selector);
std::unique_ptr<RowKernel> make_span_kernel(const RowTask& task, Selector& selector);
std::unique_ptr<RowKernel> make_sum_kernel(const RowTask& task, Selector& selector);
// Offers a dense row with its dense partners, and returns the sum of their counts.
std::uint64_t offer_dense_row(const RowTask& task, Label row, Selector& selector);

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

// The size of the counters, or sums, of a row with so many columns.
inline std::size_t kept_bytes(const Labels& labels, Label row, Label columns) {
  const std::size_t sum_bytes = (labels.values.are_positive() ? 1 : 2) * sizeof(double);
  return round_up(columns, kBandStep) *
         (labels.kind.weighted ? sum_bytes : counter_bytes(labels.reach(row)));
}

// The size of the counters that any row can be counted in.
inline std::size_t widest_row_bytes(const Labels& labels) {
  if (labels.size() == 0) return 0;
  const Label columns =
      labels.columns == Columns::kFirstClass ? labels.second_class : labels.size();
  return kept_bytes(labels, labels.heaviest, columns);
}

// A light row has at most so many terms, which a kernel lists.
inline constexpr std::size_t kMostLightTerms = 1 << 14;

// About the most that one kernel takes.
inline std::size_t kernel_bytes(const Labels& labels) {
  constexpr std::size_t kBytesPerListedTerm = 20;
  return widest_row_bytes(labels) + (labels.kind.within != 0 ? labels.size() * sizeof(Label) : 0) +
         kBytesPerListedTerm * std::min<std::size_t>(labels.size(), kMostLightTerms) + 64 * kKiB;
}

}  // namespace crop::internal
