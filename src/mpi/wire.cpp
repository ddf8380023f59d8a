#include "mpi/wire.hpp"

#include <algorithm>
#include <thread>

namespace crop::internal {
namespace {

// Sleeps for a small share of the time already waited, which bounds what sleeping can cost a run.
template <class Ready>
bool wait_until(const Ready& ready, Wire::Deadline deadline = Wire::Deadline::max()) {
  constexpr std::chrono::nanoseconds kSpin = std::chrono::microseconds(500);
  constexpr std::chrono::nanoseconds kLongestSleep = std::chrono::milliseconds(10);
  constexpr int kSleepShare = 32;
  const auto start = std::chrono::steady_clock::now();
  // A probe looks before it lets MPI make progress, so only a second one sees what has just come.
  for (bool again = true; !ready(); again = !again) {
    if (again) continue;
    const auto now = std::chrono::steady_clock::now();
    if (now > deadline) return false;
    if (now - start < kSpin) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::min((now - start) / kSleepShare, kLongestSleep));
    }
  }
  return true;
}

void complete(MPI_Request& transfer) {
  wait_until([&] {
    int done = 0;
    MPI_Test(&transfer, &done, MPI_STATUS_IGNORE);
    return done != 0;
  });
}

}  // namespace

Wire::Wire() {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(requests_, &rank);
  MPI_Comm_size(requests_, &ranks);
  rank_ = static_cast<std::size_t>(rank);
  ranks_ = static_cast<std::size_t>(ranks);
  MPI_Comm_dup(requests_, &answers_);
}

Wire::~Wire() { MPI_Comm_free(&answers_); }

void Wire::broadcast(std::byte* bytes, std::size_t size) const {
  // MPI counts in ints, and a round can pass 2 GiB. Pieces this small are no rare case.
  constexpr std::size_t kPiece = 4 * kMiB;
  for (std::size_t sent = 0; sent < size; sent += kPiece) {
    MPI_Bcast(bytes + sent, static_cast<int>(std::min(kPiece, size - sent)), MPI_BYTE, 0,
              requests_);
  }
}

// Not a broadcast, as each sleeping rank in its tree would hold up the ranks below it.
void Wire::send_request(Request request) const {
  for (int rank = 0; rank < static_cast<int>(ranks_); ++rank) {
    MPI_Send(&request, sizeof request, MPI_BYTE, rank, kRequestTag, requests_);
  }
}

Request Wire::take_request() const {
  Request request{};
  MPI_Request transfer = MPI_REQUEST_NULL;
  MPI_Irecv(&request, sizeof request, MPI_BYTE, 0, kRequestTag, requests_, &transfer);
  complete(transfer);
  return request;
}

// A plain send may be buffered without limit, so one in each kReplyBytes waits to be taken.
// A short answer then does not keep its worker waiting.
void Wire::send_reply(Bytes reply) {
  constexpr std::size_t kEnvelope = 256;
  unconfirmed_ += reply.size() + kEnvelope;
  const bool confirm = unconfirmed_ >= kReplyBytes;
  if (confirm) unconfirmed_ = 0;
  MPI_Request transfer = MPI_REQUEST_NULL;
  (confirm ? MPI_Issend : MPI_Isend)(reply.data(), static_cast<int>(reply.size()), MPI_BYTE, 0,
                                     kReplyTag, answers_, &transfer);
  complete(transfer);
}

void Wire::send_done() const {
  MPI_Request transfer = MPI_REQUEST_NULL;
  MPI_Isend(nullptr, 0, MPI_BYTE, 0, kDoneTag, answers_, &transfer);
  complete(transfer);
}

std::optional<Wire::Arrival> Wire::receive(int rank, std::vector<std::byte>& reply,
                                           Deadline deadline) const {
  MPI_Message message = MPI_MESSAGE_NULL;
  MPI_Status status;
  const auto arrived = [&] {
    int found = 0;
    MPI_Improbe(rank, MPI_ANY_TAG, answers_, &found, &message, &status);
    return found != 0;
  };
  if (!wait_until(arrived, deadline)) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  reply.resize(static_cast<std::size_t>(size));
  MPI_Request transfer = MPI_REQUEST_NULL;
  MPI_Imrecv(reply.data(), size, MPI_BYTE, &message, &transfer);
  complete(transfer);
  return Arrival{static_cast<std::size_t>(status.MPI_SOURCE), status.MPI_TAG == kDoneTag};
}

}  // namespace crop::internal
