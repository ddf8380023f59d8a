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
  Vote(Residents::Report& report, Team& team, const Ledger& ledger, const ClassicSettings& classic)
      : report_(report),
        team_(team),
        ledger_(ledger),
        question_(report.question()),
        classic_(classic),
        highest_(has_bar() ? question_.top : 1) {}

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
    return report_.finish(unsent_);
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
    const Unsent unsent = team_.ask(ListClassic{instance, buckets, bar}, team_.board(),
                                    [&](std::size_t /*worker*/, std::span<const PairKey> keys) {
                                      for (const PairKey key : keys) {
                                        queries_.push_back({key, ledger_.hash(first_item(key)),
                                                            ledger_.hash(second_item(key))});
                                      }
                                    });
    unsent_.add({.unseen = unsent.outranked, .best = unsent.best});  // those under the bar
    return unsent.unseen;
  }

  void judge(std::uint32_t instance) {
    if (queries_.empty()) return;
    readings_.resize(queries_.size() * classic_.repeats);
    team_.ask(QueryClassic{queries_}, team_.board(),
              [&](std::size_t /*worker*/, std::span<const ClassicReading> readings) {
                for (const ClassicReading& reading : readings) {
                  readings_[std::size_t{reading.query} * classic_.repeats + reading.instance] =
                      reading;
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
    if (!report_.admits(key)) return;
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
    report_.offer(key, count, value);
    if (has_bar()) highest_.offer(count.magnitude().lower);
  }

  Residents::Report& report_;
  Team& team_;
  const Ledger& ledger_;
  const Question& question_;
  const ClassicSettings& classic_;
  Unsent unsent_;
  BestOf<double, std::greater<>> highest_;  // lower bounds
  std::vector<ClassicQuery> queries_;
  std::vector<ClassicReading> readings_;
  std::vector<double> estimates_;
};

}  // namespace

std::size_t Classic::count(const Batch& batch) {
  const Corpus& corpus = batch.corpus;
  const Threads& threads = team_.threads();
  const Question question{.kind = corpus.kind};
  Arena arena = team_.board();
  const Labelling labelling = label_items(
      items_by_hash(0, corpus), corpus,
      {.question = question, .parameters = query_.settings().parameters, .goes_by_total = false},
      arena, threads);
  const auto hash_of = [&](Label label) { return ledger_.hash(labelling.ids[label]); };
  const CountClassic order{labelling.labels, arena.copy<ItemId>(labelling.ids),
                           tabulate(labelling.ids.size(), arena, threads, hash_of),
                           whole_block(corpus, labelling, BlockUse::kToListPairs, arena, threads)};
  team_.post(order, arena);
  return SIZE_MAX;
}

Finding Classic::report(const Settings& asking) {
  Report report(*this, asking);
  return Vote(report, team_, ledger_, query_.plan().worker.classic).run();
}

}  // namespace crop::internal
