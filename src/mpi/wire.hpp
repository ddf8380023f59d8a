// What the ranks say to each other. Rank 0 makes requests, and every rank's worker answers them.
// A failure of MPI itself ends the whole job, as that is its default.
#pragma once

#include <mpi.h>

#include <chrono>
#include <cstdint>
#include <optional>
#include <vector>

#include "parallel/crew.hpp"

namespace crop::internal {

inline constexpr int kRequestTag = 0;
inline constexpr int kReplyTag = 1;
inline constexpr int kDoneTag = 2;
inline constexpr int kBeatTag = 3;

struct Request {
  enum class Kind : std::uint64_t {
    kHire,     // make a worker, and a board of `size` bytes
    kWork,     // handle a message of `size` bytes, which is broadcast next
    kMeasure,  // reply with the memory in use
    kLeave,
  };
  Kind kind;
  std::size_t size = 0;
};

// MPI's own waits spin. These sleep once they have lasted a while, so an idle rank takes no core.
// On rank 0, one thread may use the coordinator's end while another uses the worker's.
class Wire {
 public:
  using Deadline = std::chrono::steady_clock::time_point;
  static constexpr int kAnyRank = MPI_ANY_SOURCE;

  struct Arrival {
    std::size_t rank;
    bool done;  // the end of that rank's answer, and no reply
  };

  // Both are collective.
  Wire();
  ~Wire();
  Wire(const Wire&) = delete;
  Wire& operator=(const Wire&) = delete;

  std::size_t rank() const { return rank_; }
  std::size_t ranks() const { return ranks_; }

  // Copies rank 0's bytes to the others. Collective.
  void broadcast(std::byte* bytes, std::size_t size) const;

  // The coordinator's end.
  void send_request(Request request) const;
  // Nothing if the deadline passes.
  std::optional<Arrival> receive(int rank, std::vector<std::byte>& reply, Deadline deadline) const;

  // A worker's end.
  Request take_request() const;
  // Blocks while the coordinator is behind.
  void send_reply(Bytes reply);
  void send_done() const;

 private:
  MPI_Comm requests_ = MPI_COMM_WORLD;
  MPI_Comm answers_ = MPI_COMM_NULL;
  std::size_t rank_ = 0;
  std::size_t ranks_ = 0;
  std::size_t unconfirmed_ = 0;  // bytes of replies that the coordinator may not have taken
};

}  // namespace crop::internal
