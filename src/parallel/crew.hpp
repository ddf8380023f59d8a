// The seam between the coordinator and its workers: one message to all, then replies from each.
// Workers never talk to each other. Processes, threads, MPI ranks and plain calls all fit behind
// it.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "base/region.hpp"

namespace crop::internal {

using Bytes = std::span<const std::byte>;

// A reply should stay below this, as it is copied through buffers.
inline constexpr std::size_t kReplyBytes = 32 * kKiB;

class Worker {
 public:
  using Reply = std::function<void(Bytes)>;

  virtual ~Worker() = default;

  // `message` starts on a cache line, and a cache line past its end can be read. `reply` blocks
  // while the coordinator is behind. An exception fails the run.
  virtual void handle(Bytes message, const Reply& reply) = 0;
};

using WorkerFactory = std::function<std::unique_ptr<Worker>(std::size_t index, std::size_t count)>;

class Crew {
 public:
  // The bytes are aligned for any scalar, and last for the call.
  using Receiver = std::function<void(std::size_t worker, Bytes)>;
  enum class Order { kAsTheyCome, kByWorker };

  virtual ~Crew() = default;

  virtual std::size_t size() const = 0;

  // Where the next message is written. There is one board, so the coordinator is never more than a
  // message ahead: it must not be touched between post() and collect().
  virtual Region& board() = 0;

  // Hands the first `size` bytes of the board to every worker, and does not wait for their work.
  virtual void post(std::size_t size) = 0;

  // Returns when every worker has handled the message. Throws Error if one has failed or died.
  virtual void collect(const Receiver& receive, Order order) = 0;

  // Throws Error if a worker has died.
  virtual void check() {}

  // Bytes in use by the coordinator and the workers on this machine, shared pages counted once.
  virtual std::size_t memory_in_use() const;
};

using CrewFactory = std::function<std::unique_ptr<Crew>(std::size_t workers, std::size_t board_size,
                                                        const WorkerFactory&)>;

// A process a worker, with the board in shared memory. Call it before any thread starts.
// The workers end with the crew, or with the parent if that is killed.
std::unique_ptr<Crew> fork_crew(std::size_t workers, std::size_t board_size,
                                const WorkerFactory& make_worker);

// A thread a worker, for a host that must not be forked.
std::unique_ptr<Crew> thread_crew(std::size_t workers, std::size_t board_size,
                                  const WorkerFactory& make_worker);

// Workers that take turns on the calling thread.
std::unique_ptr<Crew> local_crew(std::size_t workers, std::size_t board_size,
                                 const WorkerFactory& make_worker);

}  // namespace crop::internal
