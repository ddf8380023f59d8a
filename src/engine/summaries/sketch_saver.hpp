// Streams the ledger and the workers' summaries into a sketch.
#pragma once

#include <string>

#include "engine/summaries/ledger.hpp"
#include "engine/team.hpp"

namespace crop::internal {

// The batch's share of StreamTotals::fingerprint. Requires that the ledger has its items.
std::uint64_t fingerprint_of(const Corpus& corpus, const Ledger& ledger, const Threads& threads);

// Replaces the file atomically, and syncs it.
void save_sketch(const SketchHeader& header, const Ledger& ledger, const Dictionary& dictionary,
                 Team& team, const std::string& path);

}  // namespace crop::internal
