// For each of a worker's rows, the baskets of the block that hold it, in stream order.
#pragma once

#include <cstdint>
#include <span>

#include "base/doorbell.hpp"
#include "round/spans.hpp"
#include "rows/count_rows.hpp"

namespace crop::internal {

// Where a basket begins in the cells.
using BasketVisit = std::uint32_t;

// The columns of a basket, and the weight that the row has in it.
struct WeightedVisit {
  std::uint32_t begin;
  std::uint32_t end;
  double weight;
};

// A visit of a basket that keeps its order is a Span.
inline std::size_t visit_bytes(PairKind kind) {
  return kind.keeps_order()       ? sizeof(Span)
         : kind.carries_weights() ? sizeof(WeightedVisit)
                                  : sizeof(BasketVisit);
}

template <class Visit>
class RowIndex {
 public:
  // So many visits past the end of any row can be read. Most are those of the next rows.
  static constexpr std::size_t kReadAhead = 64;

  // If time is up, it gives up, and the index is not whole.
  RowIndex(const CountRows& order, std::span<const Label> rows, const Doorbell* doorbell);

  bool is_whole() const { return is_whole_; }
  std::size_t size() const { return starts_[rows_.size()]; }
  // `index` is into the rows.
  std::size_t visits_before(std::size_t index) const { return starts_[index]; }
  std::span<const Visit> of(std::size_t index) const {
    return {&visits_[starts_[index]], &visits_[ends_[rows_[index]]]};
  }

 private:
  template <class Cell>
  void count_visits(const Round& round, Label width);
  template <class Cell>
  bool build(const CountRows& order, const Doorbell* doorbell);

  std::span<const Label> rows_;
  LazyArray<std::uint32_t> starts_;  // by index
  LazyArray<std::uint32_t> ends_;    // by label
  LazyArray<Visit> visits_;
  bool is_whole_ = true;
};

}  // namespace crop::internal
