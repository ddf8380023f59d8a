// The worker that each rank runs.
#pragma once

#include "base/doorbell.hpp"
#include "mpi/wire.hpp"

namespace crop::internal {

// Answers requests until it is told to leave. On rank 0, `board` is the coordinator's own;
// elsewhere it receives a copy of each message. An exception leaves the other ranks waiting.
void serve_rank(Wire& wire, Region& board, const Doorbell& doorbell);

}  // namespace crop::internal
