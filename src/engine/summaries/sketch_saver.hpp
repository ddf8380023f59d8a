// Streams the ledger and the workers' summaries into a sketch.
#pragma once

#include <string>

#include "engine/crew_link.hpp"
#include "engine/summaries/ledger.hpp"
#include "round/batch.hpp"

namespace crop::internal {

// The batch's share of StreamTotals::fingerprint. Requires that the ledger has its items.
std::uint64_t fingerprint_of(const Batch& batch, const Ledger& ledger, PairKind kind);

// Replaces the file atomically, and syncs it.
void save_sketch(const SketchHeader& header, const Ledger& ledger, const Dictionary& dictionary,
                 CrewLink& link, const std::string& path);

}  // namespace crop::internal
