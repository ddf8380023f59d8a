// Hands counted partners to a selector, a few at a time.
#pragma once

#include <array>
#include <limits>
#include <utility>

#include "rows/selector.hpp"

namespace crop::internal {

class Offers {
 public:
  explicit Offers(Selector& selector) : selector_(selector) {}

  void add(Label column, std::uint64_t count) {
    partners_[size_++] = {column, static_cast<double>(static_cast<std::int64_t>(count)), 0};
    if (size_ == partners_.size()) flush();
  }
  void flush() {
    if (size_ > 0) selector_.offer({partners_.data(), std::exchange(size_, 0)});
  }

  // Offers the partners below `end` that the selector watches, and leaves their counters zero.
  template <class Counter>
  void take_watched(Counter* counters, Label end = kNoLabel) {
    for (const Label column : selector_.watched()) {
      if (column >= end) break;
      if (counters[column] != 0) add(column, std::exchange(counters[column], 0));
    }
  }

  const Selector& selector() const { return selector_; }

  // The highest count that need not be offered; see Selector::least().
  template <class Counter>
  Counter cut(double total) const {
    constexpr double kMost =
        std::min<double>(std::numeric_limits<Counter>::max(), kExactIntegerLimit);
    const double least = std::min(selector_.least(total), kMost + 1);
    const auto whole = static_cast<std::int64_t>(least);
    return static_cast<Counter>(whole - (static_cast<double>(whole) == least ? 1 : 0));
  }

 private:
  Selector& selector_;
  std::size_t size_ = 0;
  std::array<Partner, 128> partners_;
};

}  // namespace crop::internal
