// Speaks the workers' protocol over a Crew.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/plan.hpp"
#include "engine/run_stats.hpp"
#include "parallel/crew.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

class CrewLink {
 public:
  CrewLink(const Plan& plan, const CrewFactory& make_crew, RunStats& stats);

  // Calls `hook` after each command in which the workers counted pairs.
  void on_counted(std::function<void()> hook) { on_counted_ = std::move(hook); }
  Crew& crew() { return *crew_; }

  // Starts a message, once the workers are done with the last.
  MessageWriter begin(Command command);
  // Sends a message that has no records for an answer, and does not wait.
  void post(const MessageWriter& message);
  void wait();

  // Sends a message and waits. The result has the extreme of each field over the workers.
  Status ask(const MessageWriter& message) {
    return exchange(message, {}, Crew::Order::kAsTheyCome);
  }
  // The same, calling receive(worker, record) as records arrive.
  template <class Record, class Receive>
  Status ask(const MessageWriter& message, const Receive& receive,
             Crew::Order order = Crew::Order::kAsTheyCome) {
    const auto unpack = [&](std::size_t worker, Bytes bytes) {
      const std::span records(reinterpret_cast<const Record*>(bytes.data()),
                              bytes.size() / sizeof(Record));
      for (const Record& record : records) receive(worker, record);
    };
    return exchange(message, unpack, order);
  }
  // For an answer that is a bitmap of ids: the union of the workers'.
  Status ask_items(const MessageWriter& message, std::vector<bool>& items);

  // Keeps the next answer's pairs out of the workers' loads.
  void skip_load() { skip_load_ = true; }

 private:
  Status exchange(const MessageWriter& message, const Crew::Receiver& receive, Crew::Order order);
  Status collect(const Crew::Receiver& receive, Crew::Order order);

  std::unique_ptr<Crew> crew_;
  RunStats* stats_;
  std::function<void()> on_counted_;
  bool busy_ = false;
  bool skip_load_ = false;
};

}  // namespace crop::internal
