// Messages lie in shared memory. A socket to each worker carries their size one way and the
// replies the other, and its closing is how either end learns that the other has gone.
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdint>
#include <cstring>
#include <vector>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/plain_bytes.hpp"
#include "base/starting_core.hpp"
#include "parallel/crew.hpp"
#include "parallel/machine.hpp"

namespace crop::internal {
namespace {

struct Frame {
  enum class Kind : std::uint32_t { kReply, kDone, kFailure };
  Kind kind;
  std::uint32_t size;
};

void send_frame(const File& socket, Frame::Kind kind, Bytes payload) {
  const Frame frame{kind, static_cast<std::uint32_t>(payload.size())};
  socket.write(bytes_of_value(frame));
  socket.write({reinterpret_cast<const char*>(payload.data()), payload.size()});
}

// False if the other end has gone.
bool receive_exactly(const File& socket, void* buffer, std::size_t size) {
  try {
    return socket.read(buffer, size) == size;
  } catch (const Error&) {
    return false;
  }
}

[[noreturn]] void serve(const File& socket, const Region& board,
                        const std::function<std::unique_ptr<Worker>()>& make_worker) {
  std::string_view failure = "out of memory";
  std::string what;
  try {
    const std::unique_ptr<Worker> worker = make_worker();
    for (std::size_t size = 0; receive_exactly(socket, &size, sizeof size);) {
      worker->handle({board.data(), size},
                     [&](Bytes reply) { send_frame(socket, Frame::Kind::kReply, reply); });
      send_frame(socket, Frame::Kind::kDone, {});
    }
    _exit(0);
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the default says it
  } catch (const std::exception& error) {
    failure = what = error.what();
  }
  try {
    send_frame(socket, Frame::Kind::kFailure, std::as_bytes(std::span(failure)));
  } catch (const Error&) {
    _exit(2);
  }
  _exit(1);
}

// Signals to the whole process group are for the parent, which needs its workers for a last report.
void bind_to_parent(pid_t parent) {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1, SIGPIPE}) (void)std::signal(number, SIG_IGN);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  close(STDIN_FILENO);
  close(STDOUT_FILENO);
}

class ForkCrew final : public Crew {
 public:
  explicit ForkCrew(std::size_t board_size) : board_(board_size, Region::Sharing::kWithChildren) {}
  ForkCrew(const ForkCrew&) = delete;
  ForkCrew& operator=(const ForkCrew&) = delete;

  ~ForkCrew() override {
    for (const Child& child : children_) {
      if (child.process > 0) kill(child.process, SIGKILL);
    }
    for (Child& child : children_) reap(child);
  }

  void start(std::size_t index, std::size_t count, const WorkerFactory& make_worker) {
    const char* cannot = "cannot start a worker (try a lower --workers)";
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
      throw_system_error(cannot);
    }
    File ours(ends[0], "worker");
    const File theirs(ends[1], "coordinator");
    const pid_t parent = getpid();
    const StartingCore core(index + 1);
    const pid_t process = fork();
    if (process < 0) throw_system_error(cannot);
    core.move_process(process);
    if (process == 0) {
      bind_to_parent(parent);
      ours = File();
      children_.clear();
      serve(theirs, board_, [&] { return make_worker(index, count); });
    }
    children_.push_back({process, std::move(ours)});
  }

  std::size_t size() const override { return children_.size(); }
  Region& board() override { return board_; }

  void post(std::size_t size) override {
    for (std::size_t i = 0; i < children_.size(); ++i) {
      while (send(children_[i].socket.descriptor(), &size, sizeof size, MSG_NOSIGNAL) < 0) {
        if (errno != EINTR) throw_last_words(i);
      }
    }
  }

  void collect(const Receiver& receive, Order order) override {
    std::vector<bool> done(size());
    for (std::size_t first = 0; first < size();) {
      // A worker that is not being listened to still wakes us by dying.
      const auto wanted = [&](std::size_t i) {
        return !done[i] && (order == Order::kAsTheyCome || i == first);
      };
      const std::vector<pollfd> events = wait(wanted, -1);
      for (std::size_t i = 0; i < size(); ++i) {
        if (events[i].revents == 0) continue;
        if (!wanted(i)) throw_last_words(i);
        done[i] = read_frame(i) == Frame::Kind::kDone;
        if (!done[i]) receive(i, payload_);
      }
      while (first < size() && done[first]) ++first;
    }
  }

  void check() override {
    const std::vector<pollfd> events = wait([](std::size_t) { return false; }, 0);
    for (std::size_t i = 0; i < size(); ++i) {
      if (events[i].revents != 0) throw_last_words(i);
    }
  }

  std::size_t memory_in_use() const override {
    std::size_t total = Crew::memory_in_use();
    for (const Child& child : children_) total += proportional_memory(child.process);
    return total;
  }

 private:
  struct Child {
    pid_t process;
    File socket;
  };

  std::vector<pollfd> wait(const std::function<bool(std::size_t)>& wanted, int timeout) const {
    std::vector<pollfd> events;
    for (std::size_t i = 0; i < size(); ++i) {
      events.push_back({children_[i].socket.descriptor(), wanted(i) ? short{POLLIN} : short{0}, 0});
    }
    while (poll(events.data(), events.size(), timeout) < 0) {
      if (errno != EINTR) throw_system_error("poll");
    }
    return events;
  }

  Frame::Kind read_frame(std::size_t index) {
    const File& socket = children_[index].socket;
    Frame frame{};
    bool whole = receive_exactly(socket, &frame, sizeof frame);
    payload_.resize(whole ? frame.size : 0);
    whole = whole && receive_exactly(socket, payload_.data(), payload_.size());
    if (whole && frame.kind != Frame::Kind::kFailure) return frame.kind;

    const int status = reap(children_[index]);
    std::string cause = "ended early";
    if (whole) {
      cause = "failed: " + std::string(reinterpret_cast<char*>(payload_.data()), payload_.size());
    } else if (WIFSIGNALED(status)) {
      cause = fmt::format("was killed by signal {} ({}){}", WTERMSIG(status),
                          strsignal(WTERMSIG(status)),
                          WTERMSIG(status) == SIGKILL ? "; if memory ran out, lower --memory" : "");
    }
    throw Error(fmt::format("worker {} of {} {}", index + 1, size(), cause));
  }

  // The worker has hung up, so reading on ends in its failure or in the end of the stream.
  [[noreturn]] void throw_last_words(std::size_t index) {
    for (;;) read_frame(index);
  }

  static int reap(Child& child) {
    int status = 0;
    while (child.process > 0 && waitpid(child.process, &status, 0) < 0 && errno == EINTR) {
    }
    child.process = 0;
    return status;
  }

  Region board_;
  std::vector<Child> children_;
  std::vector<std::byte> payload_;
};

}  // namespace

std::unique_ptr<Crew> fork_crew(std::size_t workers, std::size_t board_size,
                                const WorkerFactory& make_worker) {
  auto crew = std::make_unique<ForkCrew>(board_size);
  for (std::size_t i = 0; i < workers; ++i) crew->start(i, workers, make_worker);
  return crew;
}

}  // namespace crop::internal
