#include "sort/in_order.hpp"

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>
#include <vector>

#include "base/work.hpp"

namespace crop::internal {
namespace {

struct SequenceEnded {};

// A turn wakes only the thread that is next, so waiting costs no more where threads are many.
class Turns {
 public:
  explicit Turns(std::size_t threads) : seats_(threads) {}

  void wait_for(std::uint64_t ticket) {
    // A piece takes microseconds, less than falling asleep and waking would.
    constexpr int kTriesAwake = 40;
    for (int tries = 0; tries < kTriesAwake && turn_ + 1 == ticket; ++tries) {
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    seat_of(ticket).wait(lock, [&] { return turn_ == ticket || has_ended_; });
    if (has_ended_) throw SequenceEnded();
  }
  void pass() {
    const std::lock_guard lock(mutex_);
    seat_of(++turn_).notify_one();
  }
  void end() {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    for (std::condition_variable& seat : seats_) seat.notify_one();
  }
  bool has_ended() const { return has_ended_; }

 private:
  std::condition_variable& seat_of(std::uint64_t ticket) { return seats_[ticket % seats_.size()]; }

  std::mutex mutex_;
  std::vector<std::condition_variable> seats_;
  std::atomic<std::uint64_t> turn_ = 0;
  std::atomic<bool> has_ended_ = false;
};

}  // namespace

bool run_in_order(ThreadPool& pool, const OrderedSteps& steps, std::size_t threads) {
  std::mutex taking;
  std::uint64_t taken = 0;
  Turns turns(pool.size());
  const auto take_turns = [&](std::size_t thread) {
    std::uint64_t ticket = 0;
    const auto take = [&] {
      const std::lock_guard lock(taking);
      const SerialWork serial;
      ticket = taken++;
      return !turns.has_ended() && steps.take(thread);
    };
    const std::function<void()> finish = [&] {
      turns.wait_for(ticket);
      const SerialWork serial;
      if (!steps.finish(thread)) throw SequenceEnded();
    };
    for (; take(); turns.pass()) {
      steps.work(thread, finish);
      finish();
    }
  };
  pool.run(threads, [&](std::size_t thread) {
    try {
      take_turns(thread);
    } catch (const SequenceEnded&) {
      turns.end();
    } catch (...) {
      turns.end();
      throw;
    }
  });
  return !turns.has_ended();
}

}  // namespace crop::internal
