#include "sort/in_order.hpp"

#include <atomic>
#include <cstdint>
#include <mutex>
#include <thread>

namespace crop::internal {
namespace {

class Turns {
 public:
  // False if the sequence has been ended.
  bool wait_for(std::uint64_t ticket) const {
    // A piece takes microseconds, less than falling asleep and waking would.
    constexpr int kTriesAwake = 500;
    for (int tries = 0;; ++tries) {
      const std::uint64_t turn = turn_.load();
      if (turn == ticket || turn == kEnded) return turn == ticket;
      tries < kTriesAwake ? std::this_thread::yield() : turn_.wait(turn);
    }
  }
  void pass(std::uint64_t ticket) {
    turn_.compare_exchange_strong(ticket, ticket + 1);
    turn_.notify_all();
  }
  void end() {
    turn_ = kEnded;
    turn_.notify_all();
  }
  bool has_ended() const { return turn_ == kEnded; }

 private:
  static constexpr std::uint64_t kEnded = UINT64_MAX;
  std::atomic<std::uint64_t> turn_ = 0;
};

}  // namespace

bool run_in_order(ThreadPool& pool, const OrderedSteps& steps) {
  std::mutex taking;
  std::uint64_t taken = 0;
  Turns turns;
  const auto take_turns = [&](std::size_t thread) {
    for (;;) {
      std::unique_lock lock(taking);
      if (turns.has_ended() || !steps.take(thread)) return;
      const std::uint64_t ticket = taken++;
      lock.unlock();
      steps.work(thread);
      if (!turns.wait_for(ticket)) return;
      steps.finish(thread) ? turns.pass(ticket) : turns.end();
    }
  };
  pool.run([&](std::size_t thread) {
    try {
      take_turns(thread);
    } catch (...) {
      turns.end();
      throw;
    }
  });
  return !turns.has_ended();
}

}  // namespace crop::internal
