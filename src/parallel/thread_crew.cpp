// A worker's reply is handed to the coordinator's thread in place, while the worker waits.
#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/starting_core.hpp"
#include "parallel/crew.hpp"

namespace crop::internal {
namespace {

class ThreadCrew final : public Crew {
 public:
  ThreadCrew(std::size_t count, std::size_t board_size) : board_(board_size), seats_(count) {}
  ThreadCrew(const ThreadCrew&) = delete;
  ThreadCrew& operator=(const ThreadCrew&) = delete;

  ~ThreadCrew() override {
    change([&] { dismissed_ = true; });
    for (Seat& seat : seats_) {
      if (seat.thread.joinable()) seat.thread.join();
    }
  }

  void start(const WorkerFactory& make_worker) try {
    for (std::size_t index = 0; index < size(); ++index) {
      seats_[index].worker = make_worker(index, size());
      const StartingCore core(index + 1);
      seats_[index].thread = std::thread([this, index, core] {
        core.move_thread(pthread_self());
        fail(serve(seats_[index]));
      });
      core.move_thread(seats_[index].thread.native_handle());
    }
  } catch (const std::system_error& error) {
    throw_system_error("cannot start a worker (try fewer)", error.code().value());
  }

  std::size_t size() const override { return seats_.size(); }
  Region& board() override { return board_; }

  void post(std::size_t size) override {
    change([&] {
      message_ = {board_.data(), size};
      for (Seat& seat : seats_) seat.busy = true;
    });
  }

  void collect(const Receiver& receive, Order order) override {
    std::unique_lock lock(mutex_);
    for (;;) {
      if (failure_) std::rethrow_exception(failure_);
      const auto first_busy = std::ranges::find_if(seats_, &Seat::busy);
      if (first_busy == seats_.end()) return;
      const auto end = order == Order::kByWorker ? first_busy + 1 : seats_.end();
      bool received = false;
      for (auto seat = first_busy; seat != end; ++seat) {
        if (!seat->reply) continue;
        lock.unlock();
        receive(static_cast<std::size_t>(seat - seats_.begin()), *seat->reply);
        change([&] { seat->reply.reset(); });
        lock.lock();
        received = true;
      }
      if (!received) changed_.wait(lock);
    }
  }

 private:
  struct Seat {
    std::unique_ptr<Worker> worker;
    std::thread thread;
    bool busy = false;
    std::optional<Bytes> reply;
  };
  // Unwinds a worker whose replies nobody will take.
  struct Dismissed {};

  template <class Change>
  void change(const Change& make) {
    {
      const std::lock_guard lock(mutex_);
      make();
    }
    changed_.notify_all();
  }

  template <class Condition>
  void wait_until(const Condition& holds) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return dismissed_ || holds(); });
    if (dismissed_) throw Dismissed();
  }

  std::exception_ptr serve(Seat& seat) try {
    for (;;) {
      wait_until([&] { return seat.busy; });
      seat.worker->handle(message_, [&](Bytes reply) {
        change([&] { seat.reply = reply; });
        wait_until([&] { return !seat.reply; });
      });
      change([&] { seat.busy = false; });
    }
  } catch (...) {
    return std::current_exception();
  }

  // The worker keeps no hold on what it hands over, so the coordinator is the last to use it.
  void fail(std::exception_ptr failure) {
    change([&] {
      if (!failure_) failure_ = std::move(failure);
    });
  }

  Region board_;
  std::vector<Seat> seats_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Bytes message_;
  std::exception_ptr failure_;
  bool dismissed_ = false;
};

}  // namespace

std::unique_ptr<Crew> thread_crew(std::size_t workers, std::size_t board_size,
                                  const WorkerFactory& make_worker) {
  auto crew = std::make_unique<ThreadCrew>(workers, board_size);
  crew->start(make_worker);
  return crew;
}

}  // namespace crop::internal
