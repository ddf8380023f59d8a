// Finds where the last stretch of an input begins, from a pass that only sees its baskets go by.
#pragma once

#include <compare>
#include <cstdint>
#include <mutex>
#include <optional>
#include <span>

#include "items/stretch.hpp"
#include "sort/external_sort.hpp"
#include "sort/words.hpp"

namespace crop::internal {

// Of a basket's last row. Where baskets come in their order, they need none.
struct BasketTime {
  Instant time = kEarliest;
  std::uint64_t place = 0;  // in the input

  auto operator<=>(const BasketTime&) const = default;
};

class StretchSurvey {
 public:
  StretchSurvey(Stretch stretch, std::size_t memory)
      : stretch_(stretch), latest_first_({.memory = memory, .keep = stretch.baskets}) {}

  // For many threads at once. `times` is empty, or has one for each basket.
  void see(std::uint64_t baskets, std::span<const BasketTime> times);
  std::uint64_t baskets() const { return baskets_; }

  // No basket of the stretch is earlier. Nothing if the baskets had no times.
  std::optional<BasketTime> start();

 private:
  Stretch stretch_;
  std::mutex mutex_;
  std::uint64_t baskets_ = 0;
  std::optional<BasketTime> latest_;
  ExternalSort<WordBuffer<2>> latest_first_;
};

}  // namespace crop::internal
