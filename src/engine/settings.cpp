#include "engine/settings.hpp"

#include <fmt/format.h>

#include "base/error.hpp"

namespace crop::internal {

Question Settings::question_for(const StreamTotals& totals) const {
  const std::uint64_t seen = question.kind.population(totals.baskets, totals.pairs_seen);
  const std::uint64_t all = population.value_or(seen);
  if (all < seen) {
    throw Error(fmt::format(
        "--population {} is less than the {} baskets that were read; it counts those too", all,
        seen));
  }
  Question asked = question;
  asked.population = static_cast<double>(all);
  if (min_support)
    asked.minimum = std::max(asked.minimum, static_cast<double>(min_support->of(all)));
  return asked;
}

}  // namespace crop::internal
