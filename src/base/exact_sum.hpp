// Adds up doubles. However they cancel, the sum is rounded only once.
#pragma once

#include <span>
#include <vector>

namespace crop::internal {

class ExactSum {
 public:
  void add(double value);
  // The double nearest to the sum, or not finite if it left their range. Starts a new sum.
  double take();
  // They add up to exactly the sum. The smallest is first, and no two have a binary digit in the
  // same place.
  std::span<const double> parts() const { return parts_; }

 private:
  double rounded_parts() const;

  std::vector<double> parts_;
};

}  // namespace crop::internal
