#include "input/layouts/stretch_survey.hpp"

#include <algorithm>

namespace crop::internal {

void StretchSurvey::see(std::uint64_t baskets, std::span<const BasketTime> times) {
  const std::lock_guard lock(mutex_);
  baskets_ += baskets;
  for (const BasketTime& basket : times) {
    latest_ = std::max(latest_.value_or(basket), basket);
    if (stretch_.baskets != 0)
      latest_first_.add({static_cast<std::uint64_t>(basket.time ^ INT64_MAX), ~basket.place});
  }
}

std::optional<BasketTime> StretchSurvey::start() {
  if (!latest_) return std::nullopt;
  if (stretch_.baskets == 0) return BasketTime{before(latest_->time, stretch_.time - 1)};
  const std::optional<Words<2>>& last = latest_first_.prune();
  return last ? BasketTime{static_cast<Instant>((*last)[0]) ^ INT64_MAX, ~(*last)[1]}
              : BasketTime();
}

}  // namespace crop::internal
