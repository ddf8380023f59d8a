// Sums of weighted terms, a row at a time (Gustavson's method), within one interval. Beside each
// sum runs the sum of its terms' magnitudes, which bounds its rounding error.
#include <utility>

#include "round/combine.hpp"
#include "round/partners.hpp"
#include "round/rounding.hpp"

namespace crop::internal {
namespace {

template <class Cell>
class WeightedCombiner {
 public:
  explicit WeightedCombiner(const CombineTask& task)
      : task_(task),
        round_(*task.round),
        sums_(columns_of(round_.shape)),
        touched_(columns_of(round_.shape) + 1) {}

  Combined run() {
    const RoundShape& shape = round_.shape;
    Partners partners(round_.hashes, shape.second_class, shape.meeting, task_.interval);
    for (Label row = shape.second_class; row < shape.labels; ++row) {
      if (task_.gives_up_at(row)) return {total_, row};
      const Runs runs = partners.of(row);
      if (runs.size() == 0) continue;
      const std::span<const std::uint32_t> baskets = round_.occurrences_of(row);
      for (const std::uint32_t& basket : baskets) {
        prefetch(&basket);
        add_basket(row, runs, basket);
      }
      for (const Label column : task_.watched.of(row)) emit(row, column, baskets.size(), 0);
      for (const Label column : touched_.first(std::exchange(touched_count_, 0))) {
        emit(row, column, baskets.size(), task_.sink->cut());
      }
    }
    return {total_, shape.labels};
  }

 private:
  static constexpr double kTinyCut = 1e-290;  // below this, underflow is no small part of a sum

  struct Sum {
    double value;
    double magnitudes;  // 0 until touched
  };

  static Label columns_of(const RoundShape& shape) {
    return shape.meeting == Meeting::kAcross ? shape.second_class : shape.labels;
  }

  [[gnu::always_inline]] void prefetch(const std::uint32_t* occurrence) const {
    constexpr std::ptrdiff_t kAhead = 6;
    const std::size_t cell = occurrence[std::min(kAhead, &round_.occurrences.back() - occurrence)];
    __builtin_prefetch(round_.template cells<Cell>() + cell);
    __builtin_prefetch(round_.weights.data() + cell);
    __builtin_prefetch(round_.weights.data() + cell + kCacheLine / sizeof(double));
  }

  void add_basket(Label row, const Runs& runs, std::size_t start) {
    const Cell* cells = round_.template cells<Cell>();
    const Cell* next = cells + start + 1;
    const Cell* own = std::lower_bound(next, next + cells[start], row);
    const double* weights = round_.weights.data();
    const double factor =
        round_.shape.factor(weights, start, static_cast<std::size_t>(own - cells));
    std::size_t touched = touched_count_;
    for (const Run run : runs) {
      const Cell* first = std::lower_bound(next, own, run.begin);
      for (next = first; *next < run.end; ++next) {
        Sum& sum = sums_[*next];
        touched_[touched] = *next;
        touched += static_cast<std::size_t>(sum.magnitudes == 0);
        const double term = factor * weights[next - cells];
        sum.value += term;
        sum.magnitudes += std::max(std::abs(term), std::numeric_limits<double>::min());
      }
      total_ += static_cast<std::uint64_t>(next - first);
    }
    touched_count_ = touched;
  }

  void emit(Label row, Label column, std::size_t terms, double cut) {
    const Sum sum = std::exchange(sums_[column], {});
    // Most sums are far under the cut, and need no closer look at their error.
    if (sum.magnitudes == 0 || (sum.magnitudes < cut / 2 && cut > kTinyCut)) return;
    const double error = rounding_error(sum.magnitudes, terms, round_.shape.integer_weights);
    if (add_up(std::abs(sum.value), error) > cut) task_.sink->add({row, column, sum.value, error});
  }

  const CombineTask& task_;
  const Round& round_;
  LazyArray<Sum> sums_;  // by column
  LazyArray<Label> touched_;
  std::size_t touched_count_ = 0;
  std::uint64_t total_ = 0;
};

}  // namespace

Combined combine_weighted(const CombineTask& task) {
  return task.round->shape.narrow() ? WeightedCombiner<std::uint16_t>(task).run()
                                    : WeightedCombiner<std::uint32_t>(task).run();
}

}  // namespace crop::internal
