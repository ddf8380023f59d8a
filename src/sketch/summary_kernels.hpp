// Searches and updates of a SummaryTable in batches. A table outgrows the caches, so each kernel
// fetches the buckets of later entries while it works on the current one.
#pragma once

#include <cstdint>
#include <span>

#include "sketch/summary_table.hpp"

namespace crop::internal {

// Sets slots[i] to where buckets[i] holds keys[i], or to table.slots().
void find_slots(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                const PairKey* keys, std::uint8_t* slots);

// Space-Saving as published, in order: adds 1 to keys[i] in buckets[i], or gives it the first
// slot of the lowest count. Requires that no bound in the table is negative.
void count_occurrences(const SummaryTable& table, std::span<const std::uint32_t> buckets,
                       const PairKey* keys);

}  // namespace crop::internal
