// A decimal as it was typed, since 0.14 of 50 baskets is 7 and the nearest double makes it more.
#pragma once

#include <cstdint>
#include <utility>

namespace crop::internal {

struct Fraction {
  __extension__ using Wide = unsigned __int128;

  std::uint64_t numerator = 0;
  Wide denominator = 1;

  bool is_zero() const { return numerator == 0; }
  double rounded() const {
    return static_cast<double>(numerator) / static_cast<double>(denominator);
  }

  // Rounded up.
  std::uint64_t of(std::uint64_t whole) const {
    return static_cast<std::uint64_t>((Wide{whole} * numerator + denominator - 1) / denominator);
  }

  // Whether top / bottom is at least this. Where cross products could overflow, it compares the
  // whole parts, and then the reciprocals of what is left.
  bool is_reached_by(Wide top, Wide bottom) const {
    Wide own_top = numerator;
    Wide own_bottom = denominator;
    while ((top | bottom | own_top | own_bottom) >> 64 != 0 && bottom != 0 && own_bottom != 0) {
      if (top / bottom != own_top / own_bottom) return top / bottom > own_top / own_bottom;
      top = std::exchange(own_bottom, top % bottom);
      bottom = std::exchange(own_top, bottom) % top;
    }
    return own_bottom == 0 ? bottom == 0 : bottom == 0 || top * own_bottom >= own_top * bottom;
  }
};

}  // namespace crop::internal
