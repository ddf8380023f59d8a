// Streams the ledger and the workers' summaries into a sketch.
#pragma once

#include <string>

#include "engine/workspace.hpp"

namespace crop::internal {

// The batch's share of StreamTotals::fingerprint. Requires that the ledger has its items.
std::uint64_t fingerprint_of(const Batch& batch, const Ledger& ledger);

// Replaces the file atomically, and syncs it.
void save_sketch(Workspace& work, bool complete, const std::string& path);

}  // namespace crop::internal
