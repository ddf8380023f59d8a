// Sums the pairs of one interval over a round, exactly, and hands on the heavy ones.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "base/bounds.hpp"
#include "base/doorbell.hpp"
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

struct CombineTask {
  const Round* round;
  Interval interval;
  Watched watched;
  PairSink* sink;
  const Doorbell* doorbell = nullptr;  // when time is up, the rest of the rows are left out

  bool gives_up_at(Label row) const {
    constexpr Label kRowsAtOnce = 16;
    return row % kRowsAtOnce == 0 && is_time_up(doorbell, Grace::kToCount);
  }
};

struct Combined {
  std::uint64_t pairs;  // occurrences summed
  Label rows;           // the first row that was left out, or the number of labels
};

// Chooses among the others, and flushes the sink.
Combined combine(const CombineTask& task);
std::uint64_t combine_dense(const CombineTask& task);
Combined combine_sparse(const CombineTask& task);
Combined combine_weighted(const CombineTask& task);
Combined combine_spans(const CombineTask& task);

}  // namespace crop::internal
