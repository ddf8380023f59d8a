#include "engine/crew_link.hpp"

#include <bit>
#include <utility>

namespace crop::internal {

CrewLink::CrewLink(const Plan& plan, const CrewFactory& make_crew, RunStats& stats)
    : crew_(make_crew(plan.workers, plan.board_bytes, make_worker)), stats_(&stats) {
  stats.workers.resize(crew_->size());
  MessageWriter message = begin(Command::kConfigure);
  message.put(plan.worker);
  post(message);
}

MessageWriter CrewLink::begin(Command command) {
  wait();
  MessageWriter message(crew_->board());
  message.put(command);
  return message;
}

void CrewLink::post(const MessageWriter& message) {
  crew_->post(message.size());
  busy_ = true;
}

void CrewLink::wait() {
  if (busy_) collect({}, Crew::Order::kAsTheyCome);
}

Status CrewLink::exchange(const MessageWriter& message, const Crew::Receiver& receive,
                          Crew::Order order) {
  post(message);
  return collect(receive, order);
}

Status CrewLink::collect(const Crew::Receiver& receive, Crew::Order order) {
  const StageTimer timer(*stats_, Stage::kCount);
  busy_ = false;
  const bool skip_load = std::exchange(skip_load_, false);
  Status all;
  const auto sort_reply = [&](std::size_t worker, Bytes reply) {
    std::uint64_t tag = 0;
    std::memcpy(&tag, reply.data(), sizeof tag);
    if (tag == kRecordsTag) return receive(worker, reply.subspan(sizeof tag));
    Status status;
    std::memcpy(&status, reply.data() + sizeof tag, sizeof status);
    stats_->workers[worker].seconds += status.seconds;
    if (!skip_load) stats_->workers[worker].pairs += status.pairs;
    all = {.pairs = std::max(all.pairs, status.pairs),
           .seconds = std::max(all.seconds, status.seconds),
           .outranked = std::max(all.outranked, status.outranked),
           .unseen = std::max(all.unseen, status.unseen),
           .best = std::max(all.best, status.best),
           .remaining = std::max(all.remaining, status.remaining),
           .lightest = std::min(all.lightest, status.lightest),
           .flag = all.flag || status.flag};
  };
  crew_->collect(sort_reply, order);
  if (all.pairs > 0 && !skip_load && on_counted_) on_counted_();
  return all;
}

Status CrewLink::ask_items(const MessageWriter& message, std::vector<bool>& items) {
  std::vector<std::size_t> next_bits(crew_->size());
  return ask<std::uint64_t>(message, [&](std::size_t worker, std::uint64_t word) {
    for (; word != 0; word &= word - 1) {
      items[next_bits[worker] + static_cast<std::size_t>(std::countr_zero(word))] = true;
    }
    next_bits[worker] += 64;
  });
}

}  // namespace crop::internal
