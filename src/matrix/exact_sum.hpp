// Adds up the values at one coordinate. However they cancel, the sum is rounded only once.
#pragma once

#include <vector>

#include "matrix/entry.hpp"

namespace crop::internal {

class ExactSum {
 public:
  explicit ExactSum(Field field) : is_real_(field == Field::kReal) {}

  // The sum of one value.
  double weight_of(Value value) const {
    return is_real_ ? real_of(value) : static_cast<double>(value);
  }

  void add(Value value);
  // The double nearest to the sum, or not finite if it left their range. Starts a new sum.
  double take();

 private:
  double rounded_parts() const;

  bool is_real_;
  __int128_t integer_ = 0;
  std::vector<double> parts_;  // smallest first, and no two have a binary digit in the same place
};

}  // namespace crop::internal
