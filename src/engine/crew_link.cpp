#include "engine/crew_link.hpp"

#include <algorithm>

namespace crop::internal {
namespace {

template <class T>
T value_at(Bytes bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}

}  // namespace

CrewLink::CrewLink(const Plan& plan, const CrewFactory& make_crew, const Doorbell* doorbell)
    : crew_(make_crew(plan.workers, plan.board_bytes,
                      [doorbell](std::size_t index, std::size_t count) {
                        return make_worker(index, count, doorbell);
                      })) {
  stats_.workers.resize(crew_->size());
  post(Configure{plan.worker});
}

void CrewLink::wait() {
  const auto ignore = [](std::size_t, Bytes) {};
  if (busy_) collect(ignore, ignore, {});
}

void CrewLink::release_board() {
  wait();
  crew_->board().release();
}

void CrewLink::collect(const Crew::Receiver& take_records, const Crew::Receiver& take_result,
                       const Asking& asking) {
  const StageTimer timer(stats_, Stage::kCount);
  busy_ = false;
  bool has_counted = false;
  std::vector<double> shares(crew_->size());
  const auto sort_reply = [&](std::size_t worker, Bytes reply) {
    const Bytes body = reply.subspan(sizeof(ReplyKind));
    switch (value_at<ReplyKind>(reply)) {
      case ReplyKind::kRecords:
        return take_records(worker, body);
      case ReplyKind::kProgress:
        shares[worker] = value_at<double>(body);
        break;
      case ReplyKind::kResult:
        const auto load = value_at<WorkerLoad>(body);
        stats_.workers[worker].seconds += load.seconds;
        stats_.workers[worker].pairs += asking.is_trial ? 0 : load.pairs;
        has_counted = has_counted || (!asking.is_trial && load.pairs > 0);
        shares[worker] = 1;
        take_result(worker, body);
    }
    if (asking.share > 0)
      on_progress(asking.share_before + asking.share * std::ranges::min(shares));
  };
  crew_->collect(sort_reply, asking.order);
  if (has_counted) on_counted();
}

}  // namespace crop::internal
