// measure_value() for the rows of a long report, a column at a time. It gives the same doubles, and
// earns its place by a fifth of the time from a frame to a frame with all measures.
#pragma once

#include <span>
#include <vector>

#include "answer/measure.hpp"

namespace crop::internal {

// Any number of threads may use one.
class BulkMeasures {
 public:
  // With `logarithms`, the number of values of llr and npmi that will be asked for.
  explicit BulkMeasures(double population, std::size_t logarithms = 0);

  // Each pointer is to as many counts as there are values.
  void compute(Measure measure, const double* pairs, const double* items_a, const double* items_b,
               std::span<double> values) const;

 private:
  double population_;
  std::vector<__uint128_t> logs_;  // of all counts up to the population, if that pays
};

}  // namespace crop::internal
