// Sums the pairs of one interval over a round, exactly, and hands on the heavy ones.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "base/bounds.hpp"
#include "round/round.hpp"

namespace crop::internal {

struct PairSum {
  Label row;
  Label column;
  double value;
  double error;  // covers the rounding of real weights

  Bounds bounds() const { return Bounds::around(value, error); }
};

// Takes each pair at most once a round, in batches.
class PairSink {
 public:
  static constexpr std::size_t kBatch = 512;

  explicit PairSink(double cut) : cut_(cut) {}
  virtual ~PairSink() = default;

  // Pairs of at most this magnitude may be left out, unless they are watched.
  double cut() const { return cut_; }

  void add(const PairSum& pair) {
    batch_[size_++] = pair;
    if (size_ == kBatch) flush();
  }
  void flush() {
    take({batch_.data(), size_});
    size_ = 0;
  }

 protected:
  void raise_cut(double cut) { cut_ = std::max(cut_, cut); }

 private:
  virtual void take(std::span<const PairSum> pairs) = 0;

  double cut_;
  std::size_t size_ = 0;
  std::array<PairSum, kBatch> batch_;
};

// Pairs of the interval that are wanted however light they are, by row. May be empty.
struct Watched {
  std::span<const std::uint32_t> row_starts;
  std::span<const Label> columns;

  std::span<const Label> of(Label row) const {
    if (row_starts.empty()) return {};
    return columns.subspan(row_starts[row], row_starts[row + 1] - row_starts[row]);
  }
};

// A worker's place among those that share an interval.
struct Seat {
  std::size_t index = 0;
  std::size_t count = 1;
};

struct CombineTask {
  const Round* round;
  Interval interval;
  Watched watched;
  PairSink* sink;
  // Workers that keep nothing by position may share an interval. Each pair goes to one of them.
  Seat seat{};

  Interval own_part() const { return interval.part(seat.index, seat.count); }
};

// Each returns the number of pair occurrences that it summed. The first chooses among the others,
// and flushes the sink.
std::uint64_t combine(const CombineTask& task);
std::uint64_t combine_dense(const CombineTask& task);
std::uint64_t combine_sparse(const CombineTask& task);
std::uint64_t combine_weighted(const CombineTask& task);

}  // namespace crop::internal
