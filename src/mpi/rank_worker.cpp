#include "mpi/rank_worker.hpp"

#include <unistd.h>

#include "parallel/machine.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

void serve_rank(Wire& wire, Region& board, const Doorbell& doorbell) {
  const bool has_copy = wire.rank() != 0;
  std::unique_ptr<Worker> worker;
  for (;; wire.send_done()) {
    const Request request = wire.take_request();
    switch (request.kind) {
      case Request::Kind::kHire:
        if (has_copy) board = Region(request.size);
        worker = make_worker(wire.rank(), wire.ranks(), &doorbell);
        break;
      case Request::Kind::kWork:
        if (has_copy) wire.broadcast(board.data(), request.size);
        worker->handle({board.data(), request.size}, [&](Bytes reply) { wire.send_reply(reply); });
        break;
      case Request::Kind::kMeasure: {
        const std::size_t used = proportional_memory(getpid());
        wire.send_reply(std::as_bytes(std::span(&used, 1)));
        break;
      }
      case Request::Kind::kLeave:
        return;
    }
  }
}

}  // namespace crop::internal
