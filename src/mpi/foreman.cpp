#include "mpi/foreman.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/plain_bytes.hpp"

namespace crop::internal {
namespace {

void discard(std::size_t /*worker*/, Bytes /*reply*/) {}

}  // namespace

// It has no failure to report: a rank that fails or dies ends the whole job.
class Foreman::RankCrew final : public Crew {
 public:
  explicit RankCrew(Foreman& foreman) : foreman_(foreman) {}

  std::size_t size() const override { return foreman_.wire_.ranks(); }
  Region& board() override { return foreman_.board_; }

  void post(std::size_t size) override {
    foreman_.give({Request::Kind::kWork, size});
    foreman_.wire_.broadcast(board().data(), size);
    foreman_.traffic_.to_each += size;
  }

  void collect(const Receiver& receive, Order order) override { foreman_.gather(receive, order); }

  // Over all ranks, wherever they run. Busy ones cannot be asked.
  std::size_t memory_in_use() const override {
    if (!foreman_.busy_.empty()) return Crew::memory_in_use();
    std::size_t total = 0;
    const auto add = [&](std::size_t, Bytes reply) {
      total += value_at<std::size_t>(reply.data());
    };
    foreman_.give({Request::Kind::kMeasure});
    foreman_.gather(add, Order::kAsTheyCome);
    return total;
  }

 private:
  Foreman& foreman_;
};

std::unique_ptr<Crew> Foreman::hire(std::size_t workers, std::size_t board_size) {
  if (workers != wire_.ranks()) {
    throw UsageError(
        fmt::format("this --memory carries {} ranks, not {}; raise it", workers, wire_.ranks()));
  }
  gather(discard, Crew::Order::kAsTheyCome);
  board_ = Region(board_size);
  give({Request::Kind::kHire, board_size});
  gather(discard, Crew::Order::kAsTheyCome);
  return std::make_unique<RankCrew>(*this);
}

bool Foreman::dismiss(std::chrono::milliseconds patience) {
  if (!gather(discard, Crew::Order::kAsTheyCome, std::chrono::steady_clock::now() + patience)) {
    return false;
  }
  wire_.send_request({Request::Kind::kLeave});
  return true;
}

void Foreman::give(Request request) {
  busy_.assign(wire_.ranks(), true);
  wire_.send_request(request);
}

bool Foreman::gather(const Crew::Receiver& receive, Crew::Order order, Wire::Deadline deadline) {
  for (std::size_t first = 0; first < busy_.size(); ++first) {
    const int from = order == Crew::Order::kByWorker ? static_cast<int>(first) : Wire::kAnyRank;
    while (busy_[first]) {
      const std::optional<Wire::Arrival> arrival = wire_.receive(from, reply_, deadline);
      if (!arrival) return false;
      busy_[arrival->rank] = !arrival->done;
      if (arrival->rank != 0) traffic_.from_all += reply_.size();
      if (!arrival->done) receive(arrival->rank, reply_);
    }
  }
  busy_.clear();
  return true;
}

}  // namespace crop::internal
