#include "engine/team.hpp"

#include <algorithm>

#include "base/plain_bytes.hpp"

namespace crop::internal {

Team::Team(const Plan& plan, const CrewFactory& make_crew, const Doorbell* doorbell)
    : crew_(make_crew(plan.workers, plan.board_bytes,
                      [doorbell](std::size_t index, std::size_t count) {
                        return make_worker(index, count, doorbell);
                      })),
      pool_(plan.threads),
      threads_{pool_, plan.spare_bytes, doorbell} {
  stats_.workers.resize(crew_->size());
  post(Configure{plan.worker}, board());
}

void Team::wait() {
  const auto ignore = [](std::size_t, Bytes) {};
  if (is_busy_) collect(ignore, ignore, {});
}

void Team::collect(const Crew::Receiver& take_records, const Crew::Receiver& take_result,
                   const Asking& asking) {
  const StageTimer timer(stats_, Stage::kCount);
  is_busy_ = false;
  bool has_counted = false;
  std::vector<double> shares(crew_->size());
  const auto sort_reply = [&](std::size_t worker, Bytes reply) {
    const Bytes body = reply.subspan(sizeof(ReplyKind));
    switch (value_at<ReplyKind>(reply.data())) {
      case ReplyKind::kRecords:
        return take_records(worker, body);
      case ReplyKind::kProgress:
        shares[worker] = value_at<double>(body.data());
        break;
      case ReplyKind::kResult:
        const auto load = value_at<WorkerLoad>(body.data());
        stats_.workers[worker].seconds += load.seconds;
        stats_.workers[worker].pairs += load.pairs;
        has_counted = has_counted || load.pairs > 0;
        shares[worker] = 1;
        take_result(worker, body);
    }
    asking.on_progress(std::ranges::min(shares));
  };
  crew_->collect(sort_reply, asking.order);
  if (has_counted) on_counted();
}

}  // namespace crop::internal
