// Rank 0's hold on the workers of all ranks.
#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "mpi/wire.hpp"

namespace crop::internal {

// It outlives the crews that it hands out, so that a run can fail while its workers are busy.
class Foreman {
 public:
  // `board` is shared with rank 0's own worker.
  Foreman(const Wire& wire, Region& board) : wire_(wire), board_(board) {}

  // A crew of the engine's workers; one at a time. Throws UsageError unless there is one a rank.
  std::unique_ptr<Crew> hire(std::size_t workers, std::size_t board_size);

  // Tells the workers to leave. False, if one is still busy after `patience`.
  bool dismiss(std::chrono::milliseconds patience);

  // Bytes of messages, without MPI's and the network's own.
  struct Traffic {
    std::uint64_t to_each = 0;
    std::uint64_t from_all = 0;  // but rank 0
  };
  Traffic traffic() const { return traffic_; }

 private:
  class RankCrew;

  void give(Request request);
  bool gather(const Crew::Receiver& receive, Crew::Order order,
              Wire::Deadline deadline = Wire::Deadline::max());

  const Wire& wire_;
  Region& board_;
  std::vector<bool> busy_;  // by rank; empty while none is
  std::vector<std::byte> reply_;
  Traffic traffic_;
};

}  // namespace crop::internal
