// The k-th highest of a stream of positive values, in room for about twice k.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace crop::internal {

class KthHighest {
 public:
  // `k` is at least 1.
  explicit KthHighest(std::size_t k) : k_(k) {}

  void add(double value) {
    if (value <= kth_) return;
    values_.push_back(value);
    if (values_.size() > 2 * k_ + 64) prune();
  }

  // 0 if there were fewer than k.
  double value() {
    prune();
    return kth_;
  }
  // The k highest, in no order.
  std::span<const double> highest() {
    prune();
    return values_;
  }

 private:
  void prune() {
    if (values_.size() < k_) return;
    const auto last = values_.begin() + static_cast<std::ptrdiff_t>(k_ - 1);
    std::nth_element(values_.begin(), last, values_.end(), std::greater());
    kth_ = *last;
    values_.resize(k_);
  }

  std::size_t k_;
  double kth_ = 0;
  std::vector<double> values_;
};

}  // namespace crop::internal
