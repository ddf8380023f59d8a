#include "base/exact_sum.hpp"

#include <cmath>
#include <utility>

#include "base/bounds.hpp"

namespace crop::internal {
namespace {

// What rounding took from a + b.
double error_of_sum(double a, double b) {
  if (std::abs(a) < std::abs(b)) std::swap(a, b);
  return b - ((a + b) - a);
}

}  // namespace

// Shewchuk's expansions: each rounding error is kept as a further part.
void ExactSum::add(double value) {
  double sum = value;
  std::size_t kept = 0;
  for (const double part : parts_) {
    const double error = error_of_sum(sum, part);
    sum += part;
    if (error != 0) parts_[kept++] = error;
  }
  parts_.resize(std::isfinite(sum) ? kept : 0);
  parts_.push_back(sum);
}

double ExactSum::take() {
  const double sum = rounded_parts();
  parts_.clear();
  return sum;
}

double ExactSum::rounded_parts() const {
  double sum = 0;
  for (std::size_t left = parts_.size(); left-- > 0;) {
    const double error = error_of_sum(sum, parts_[left]);
    sum += parts_[left];
    if (error == 0) continue;
    // The smaller parts matter only in breaking a tie.
    const double neighbour = std::nextafter(sum, std::copysign(kInfinity, error));
    const bool is_past_halfway =
        neighbour - sum == 2 * error && left > 0 && (parts_[left - 1] < 0) == (error < 0);
    return is_past_halfway ? neighbour : sum;
  }
  return sum;
}

}  // namespace crop::internal
