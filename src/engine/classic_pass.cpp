#include "engine/classic_pass.hpp"

#include <numeric>

namespace crop::internal {
namespace {

double median(std::vector<double>& values) {
  std::ranges::sort(values);
  return std::midpoint(values[(values.size() - 1) / 2], values[values.size() / 2]);
}

// A pair's buckets lie with different workers, one an instance. So each instance's pairs are listed
// a page at a time, and all workers are asked about them.
class Vote {
 public:
  Vote(Workspace& work, const Question& question)
      : work_(work),
        classic_(work.plan.worker.classic),
        ranker_(work.make_ranker(question, Ranker::Evidence::kBounded)) {}

  Finding run() {
    constexpr std::uint64_t kReadingsAtOnce = 16384;
    const std::uint64_t page =
        std::max<std::uint64_t>(kReadingsAtOnce / classic_.slots / classic_.repeats, 1);
    // A pair that none of these instances holds is held by fewer than half.
    double unheld = kInfinity;
    for (std::uint32_t instance = 0; instance <= classic_.repeats / 2; ++instance) {
      double floor = 0;
      for (std::uint64_t first = 0; first < classic_.buckets; first += page) {
        floor = std::max(floor, list(instance, {first, first + page}));
        judge(instance);
      }
      unheld = std::min(unheld, floor);
    }
    status_.unseen = std::max(status_.unseen, unheld);
    return work_.finish(ranker_, status_);
  }

 private:
  // Returns the highest floor.
  double list(std::uint32_t instance, Interval buckets) {
    MessageWriter message = work_.link.begin(Command::kClassicList);
    message.put(instance);
    message.put(buckets);
    message.put(ranker_.bar());
    queries_.clear();
    const Status status = work_.link.ask<PairKey>(message, [&](std::size_t, PairKey key) {
      queries_.push_back(
          {key, work_.ledger.hash(first_item(key)), work_.ledger.hash(second_item(key))});
    });
    status_.unseen = std::max(status_.unseen, status.outranked);  // those under the bar
    status_.best = std::max(status_.best, status.best);
    return status.unseen;
  }

  void judge(std::uint32_t instance) {
    if (queries_.empty()) return;
    MessageWriter message = work_.link.begin(Command::kClassicQuery);
    message.put_array(queries_);
    readings_.resize(queries_.size() * classic_.repeats);
    work_.link.ask<ClassicReading>(message, [&](std::size_t, const ClassicReading& reading) {
      readings_[std::size_t{reading.query} * classic_.repeats + reading.instance] = reading;
    });
    for (std::size_t i = 0; i < queries_.size(); ++i) {
      const auto readings = std::span(readings_).subspan(i * classic_.repeats, classic_.repeats);
      // The first instance that holds a pair speaks for it.
      if (std::ranges::none_of(readings.first(instance), &ClassicReading::held)) {
        judge_pair(queries_[i].key, readings);
      }
    }
  }

  void judge_pair(PairKey key, std::span<const ClassicReading> readings) {
    Bounds count{-kInfinity, kInfinity};
    estimates_.clear();
    for (const ClassicReading& reading : readings) {
      count = {std::max(count.lower, reading.count.lower),
               std::min(count.upper, reading.count.upper)};
      estimates_.push_back(reading.estimate);
    }
    if (2 * std::ranges::count(readings, true, &ClassicReading::held) < std::ssize(readings)) {
      status_.unseen = std::max(status_.unseen, count.magnitude().upper);
      return;
    }
    const double value =
        classic_.count_sketch ? median(estimates_) : std::midpoint(count.lower, count.upper);
    work_.offer_held({first_item(key), second_item(key), count, value}, ranker_);
  }

  Workspace& work_;
  const ClassicSettings& classic_;
  Ranker ranker_;
  Status status_;
  std::vector<ClassicQuery> queries_;
  std::vector<ClassicReading> readings_;
  std::vector<double> estimates_;
};

}  // namespace

void count_classic_round(Workspace& work) {
  std::vector<Survivor> all = work.survivors(0);
  MessageWriter message = work.link.begin(Command::kClassicRound);
  message.put(work.may_be_negative());
  work.write_round(work.intake.batch(), all, message);
  work.link.post(message);
  work.record_items(true);
}

Finding report_classic(Workspace& work, const Question& question) {
  return Vote(work, question).run();
}

}  // namespace crop::internal
