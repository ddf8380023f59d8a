#include "engine/summaries/classic.hpp"

#include <numeric>

#include "sort/best_of.hpp"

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
  Vote(Residents& residents, CrewLink& link, const Question& question, const StreamTotals& totals,
       const ClassicSettings& classic)
      : residents_(residents),
        link_(link),
        question_(question),
        totals_(totals),
        classic_(classic),
        ranker_(residents.make_ranker(question)),
        highest_(has_bar() ? question.top : 1) {}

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
    unsent_.unseen = std::max(unsent_.unseen, unheld);
    return residents_.finish(ranker_, unsent_, question_, totals_);
  }

 private:
  // The top-th highest lower bound so far spares the vote on lighter pairs.
  bool has_bar() const {
    constexpr std::uint64_t kMostRows = 1 << 17;  // their bounds fit the least budget's allowance
    return question_.wants_top_counts() && question_.top <= kMostRows;
  }

  // Returns the highest floor.
  double list(std::uint32_t instance, Interval buckets) {
    const double bar = std::max(question_.least(), highest_.bar().value_or(0));
    queries_.clear();
    const Ledger& ledger = residents_.ledger();
    const Unsent unsent = link_.ask(
        ListClassic{instance, buckets, bar},
        [&](std::size_t /*worker*/, std::span<const PairKey> keys) {
          for (const PairKey key : keys) {
            queries_.push_back({key, ledger.hash(first_item(key)), ledger.hash(second_item(key))});
          }
        });
    unsent_.add({.unseen = unsent.outranked, .best = unsent.best});  // those under the bar
    return unsent.unseen;
  }

  void judge(std::uint32_t instance) {
    if (queries_.empty()) return;
    readings_.resize(queries_.size() * classic_.repeats);
    link_.ask(QueryClassic{queries_}, [&](std::size_t /*worker*/,
                                          std::span<const ClassicReading> readings) {
      for (const ClassicReading& reading : readings) {
        readings_[std::size_t{reading.query} * classic_.repeats + reading.instance] = reading;
      }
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
    if (!residents_.is_wanted(key)) return;
    Bounds count{-kInfinity, kInfinity};
    estimates_.clear();
    for (const ClassicReading& reading : readings) {
      count = {std::max(count.lower, reading.count.lower),
               std::min(count.upper, reading.count.upper)};
      estimates_.push_back(reading.estimate);
    }
    if (2 * std::ranges::count(readings, true, &ClassicReading::held) < std::ssize(readings)) {
      unsent_.unseen = std::max(unsent_.unseen, count.magnitude().upper);
      return;
    }
    const double value =
        classic_.count_sketch ? median(estimates_) : std::midpoint(count.lower, count.upper);
    residents_.offer(key, count, value, question_, ranker_);
    if (has_bar()) highest_.offer(count.magnitude().lower);
  }

  Residents& residents_;
  CrewLink& link_;
  const Question& question_;
  const StreamTotals& totals_;
  const ClassicSettings& classic_;
  Ranker ranker_;
  Unsent unsent_;
  BestOf<double, std::greater<>> highest_;  // lower bounds
  std::vector<ClassicQuery> queries_;
  std::vector<ClassicReading> readings_;
  std::vector<double> estimates_;
};

}  // namespace

bool Classic::make_room() {
  residents_.make_room(kCrowded);
  return true;
}

void Classic::take_batch() {
  if (reading_.batch().baskets == 0) return;
  residents_.enter_items();
  std::vector<Survivor> all = reading_.survivors(0);
  Message<CountClassic> message = link_.begin<CountClassic>();
  residents_.write_round(all, false, message.writer);
  link_.post(message, {.negative = reading_.pairing().weights().any_negative, .round = {}});
  totals_ = reading_.with_batch(totals_);
  residents_.end_round();
}

Finding Classic::report(const Settings& asking) {
  take_batch();
  const Question question = asking.question_for(totals_);
  return Vote(residents_, link_, question, totals_, settings_).run();
}

}  // namespace crop::internal
