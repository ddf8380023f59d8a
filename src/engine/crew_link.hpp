// Gives the workers of a Crew their orders, and gathers what they answer.
#pragma once

#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/plan.hpp"
#include "engine/run_stats.hpp"
#include "parallel/crew.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

// An order on its way. If it has a Round, that is written into `writer` first.
template <class Order>
struct Message {
  MessageWriter writer;
};

struct Asking {
  Crew::Order order = Crew::Order::kAsTheyCome;
  bool is_trial = false;  // its pairs are no part of the workers' loads
  // What the workers' progress means for the whole count.
  double share_before = 0;
  double share = 0;
};

class CrewLink {
 public:
  // Starts the workers. `doorbell` may be null.
  CrewLink(const Plan& plan, const CrewFactory& make_crew, const Doorbell* doorbell);

  Crew& crew() { return *crew_; }
  RunStats& stats() { return stats_; }

  // Waits until the workers are done with the last order.
  template <class Order>
  Message<Order> begin() {
    wait();
    MessageWriter writer(crew_->board());
    writer.put(AnyOrder(std::in_place_type<Order>).index());
    return {writer};
  }

  // For an order that has no answer. It does not wait.
  template <class Order>
  void post(Message<Order> message, const Order& order) {
    message.writer.put(order);
    crew_->post(message.writer.size());
    busy_ = true;
  }
  template <class Order>
  void post(const Order& order) {
    post(begin<Order>(), order);
  }
  void wait();

  // Calls receive(worker, span of records) as they arrive, and returns the sum of the results.
  template <class Order, class Receive>
  typename Order::Result ask(Message<Order> message, const Order& order, const Receive& receive,
                             const Asking& asking = {}) {
    using Record = typename Order::Record;
    typename Order::Result sum;
    const auto take_records = [&](std::size_t worker, Bytes bytes) {
      receive(worker, std::span(reinterpret_cast<const Record*>(bytes.data()),
                                bytes.size() / sizeof(Record)));
    };
    const auto take_result = [&](std::size_t /*worker*/, Bytes bytes) {
      Ending<typename Order::Result> ending;
      std::memcpy(&ending, bytes.data(), sizeof ending);
      sum.add(ending.result);
    };
    post(message, order);
    collect(take_records, take_result, asking);
    return sum;
  }
  template <class Order, class Receive>
  typename Order::Result ask(const Order& order, const Receive& receive,
                             const Asking& asking = {}) {
    return ask(begin<Order>(), order, receive, asking);
  }

  // Gives the board's memory back, for a next phase that divides the budget another way.
  void release_board();

  // Called after each order in which the workers counted pairs.
  std::function<void()> on_counted = [] {};
  std::function<void(double share)> on_progress = [](double) {};

 private:
  void collect(const Crew::Receiver& take_records, const Crew::Receiver& take_result,
               const Asking& asking);

  std::unique_ptr<Crew> crew_;
  RunStats stats_;
  bool busy_ = false;
};

}  // namespace crop::internal
