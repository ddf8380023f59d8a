// Those who do the work: the workers of a Crew, and the coordinator's own threads.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "base/plain_bytes.hpp"
#include "engine/plan.hpp"
#include "engine/run_stats.hpp"
#include "parallel/crew.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

struct Asking {
  Crew::Order order = Crew::Order::kAsTheyCome;
  // Hears how far the slowest worker has got, from 0 to 1.
  std::function<void(double share)> on_progress = [](double) {};
};

// For one thread at a time.
class Team {
 public:
  // Starts the workers. `doorbell` may be null.
  Team(const Plan& plan, const CrewFactory& make_crew, const Doorbell* doorbell);

  Crew& crew() { return *crew_; }
  const Threads& threads() const { return threads_; }
  RunStats& stats() { return stats_; }

  // The whole board, once the workers are done with the last order.
  Arena board() {
    wait();
    return {crew_->board(), pool_};
  }
  void wait();

  // Sends an order that has no answer, with what the arena has handed out. It does not wait.
  template <class Order>
  void post(const Order& order, Arena arena) {
    wait();
    crew_->post(arena.seal(AnyOrder(std::in_place_type<Order>).index(), order));
    is_busy_ = true;
  }

  // Calls receive(worker, span of records) as they arrive, and returns the sum of the results.
  template <class Order, class Receive>
  typename Order::Result ask(const Order& order, const Arena& arena, const Receive& receive,
                             const Asking& asking = {}) {
    using Reply = typename Order::Record;
    typename Order::Result sum;
    const auto take_records = [&](std::size_t worker, Bytes bytes) {
      receive(worker, std::span(reinterpret_cast<const Reply*>(bytes.data()),
                                bytes.size() / sizeof(Reply)));
    };
    const auto take_result = [&](std::size_t /*worker*/, Bytes bytes) {
      sum.add(value_at<Ending<typename Order::Result>>(bytes.data()).result);
    };
    post(order, arena);
    collect(take_records, take_result, asking);
    return sum;
  }

  // Called after each order in which the workers counted pairs.
  std::function<void()> on_counted = [] {};
  // How much of a count of whole rows is done, from 0 to 1.
  std::function<void(double share)> on_progress = [](double) {};
  // Why the work is done as it is.
  std::function<void(std::string_view)> on_way = [](std::string_view) {};

 private:
  void collect(const Crew::Receiver& take_records, const Crew::Receiver& take_result,
               const Asking& asking);

  std::unique_ptr<Crew> crew_;  // first, so that the workers inherit nothing that follows
  ThreadPool pool_;
  Threads threads_;
  RunStats stats_;
  bool is_busy_ = false;
};

}  // namespace crop::internal
