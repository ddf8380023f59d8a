#include "answer/discoveries.hpp"

#include "answer/fisher.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kTestsAtOnce = 4096;

// Reads the tested pairs in order, kTestsAtOnce at a time.
class Stretches {
 public:
  Stretches(const Ranked& tested, const Tests& tests)
      : keys_(*tested.rows.keys), size_(tested.answer.row_count), tests_(tests.pairs) {
    keys_.rewind();
  }

  // Empty at the end.
  std::span<Candidate> next() {
    const RowKeys keys = keys_.keys();
    place_ += pairs_.size();
    pairs_.resize(std::min<std::uint64_t>(kTestsAtOnce, size_ - place_));
    for (Candidate& pair : pairs_) pair = keys.unpack(keys_.next());
    return pairs_;
  }
  // The significance of p · tests / place, for that place in the stretch.
  double adjusted(const Candidate& pair, std::size_t at) const {
    return pair.score.lower +
           std::log(static_cast<double>(place_ + at + 1) / static_cast<double>(tests_));
  }

 private:
  KeySorter& keys_;
  std::uint64_t size_;
  std::uint64_t tests_;
  std::uint64_t place_ = 0;
  std::vector<Candidate> pairs_;
};

// Of a stretch and all later ones.
struct Remainder {
  double best_q = 0;  // or less, if it is under the least that passes
  double heaviest = 0;
};

// One for each stretch, and one for the end.
std::vector<Remainder> remainders_of(Stretches stretches, double least) {
  std::vector<Remainder> remainders;
  for (std::span<const Candidate> pairs; !(pairs = stretches.next()).empty();) {
    Remainder& own = remainders.emplace_back();
    const bool may_pass = stretches.adjusted(pairs.front(), pairs.size()) >= least;
    for (std::size_t at = 0; at < pairs.size(); ++at) {
      if (may_pass) own.best_q = std::max(own.best_q, stretches.adjusted(pairs[at], at));
      own.heaviest = std::max(own.heaviest, pairs[at].value);
    }
  }
  remainders.emplace_back();
  for (std::size_t at = remainders.size() - 1; at > 0; --at) {
    remainders[at - 1] = {std::max(remainders[at - 1].best_q, remainders[at].best_q),
                          std::max(remainders[at - 1].heaviest, remainders[at].heaviest)};
  }
  return remainders;
}

void offer_discovery(Candidate pair, const Row& row, const Question& question,
                     const std::function<bool(std::string_view)>& leads, Ranking& ranking) {
  const bool is_by_item = question.per_item != 0;
  const bool goes_forward = !is_by_item || leads(row.item_a);
  const bool goes_back = is_by_item && !question.across && leads(row.item_b);
  if (goes_forward) ranking.offer(pair, row.total_a, row.total_b);
  std::swap(pair.a, pair.b);
  if (goes_back) ranking.offer(pair, row.total_b, row.total_a);
  if (!goes_forward && !goes_back) ranking.leave_out({.unplaced = pair.value});
}

// If r of m pairs pass at the rate x, their p is at most x · r / m. So the fewer can pass, the
// fewer need be listed.
Ranked list_candidates(const Question& question, const Tests& tests,
                       const std::function<Ranked(const Question&)>& count) {
  const auto least_if_passed_by = [&](double pairs) {
    const double share = std::min(1.0, pairs / static_cast<double>(tests.pairs));
    return question.fdr < 1 ? least_significance_for(question.fdr * share) : 0;
  };
  // A pair must have met; or, to have met too seldom, be expected at least 1 - x times.
  const double expected =
      tests.sum_of_item_counts * tests.sum_of_item_counts / (2 * question.population);
  const double most = question.negative ? expected / (1 - question.fdr) : tests.occurrences;
  Question testing{.kind = question.kind,
                   .top = kAllRows,
                   .rank_by = Measure::kP,
                   .population = question.population,
                   .least_significance = least_if_passed_by(most),
                   .negative = question.negative,
                   .across = question.across};
  if (question.negative || question.fdr == 1 || 2 * most > static_cast<double>(tests.pairs))
    return count(testing);

  // By chance, x of all meetings would reach that p, and far fewer will pass. A count shows how
  // many may, and if they are as few as was guessed, it has listed all that matter.
  Question guessing = testing;
  guessing.most_tallied = std::ceil(std::min(2 * question.fdr, 1.0) * most);
  guessing.guessed_significance = least_if_passed_by(guessing.most_tallied);
  {
    Ranked guessed = count(guessing);
    const auto tallied = static_cast<double>(guessed.tallied);
    if (tallied <= guessing.most_tallied) return guessed;
    if (guessed.answer.exact)
      testing.least_significance = least_if_passed_by(std::min(tallied, most));
  }
  return count(testing);
}

}  // namespace

Ranked find_discoveries(const Question& question, const Tests& tests,
                        const std::function<Ranked(const Question&)>& count,
                        const std::function<bool(std::string_view)>& leads,
                        const SortOptions& sorting) {
  Ranked tested = list_candidates(question, tests, count);
  if (!tested.rows.keys) return tested;
  Ranking ranking({question, tested.limits}, sorting);
  const double unlisted = tested.answer.unlisted_upper;
  ranking.leave_out({.unplaced = unlisted, .unseen = tested.answer.exact ? 0 : unlisted});

  const double least = least_significance_for(question.fdr);
  const std::vector<Remainder> remainders = remainders_of({tested, tests}, least);
  constexpr std::size_t kNamesAtOnce = 8;  // as they may be long
  std::array<Row, kNamesAtOnce> rows;
  std::string names;
  Stretches stretches(tested, tests);
  auto rest = remainders.begin();
  for (; rest + 1 != remainders.end() && rest->best_q >= least; ++rest) {
    // A pair's q is the least of its own adjusted p and all later ones.
    std::span<Candidate> pairs = stretches.next();
    double later = rest[1].best_q;
    for (std::size_t at = pairs.size(); at-- > 0;)
      pairs[at].q = later = std::max(later, stretches.adjusted(pairs[at], at));
    for (; !pairs.empty() && pairs.back().q < least; pairs = pairs.first(pairs.size() - 1))
      ranking.leave_out({.unplaced = pairs.back().value});
    for (std::size_t first = 0; first < pairs.size(); first += kNamesAtOnce) {
      const auto some = pairs.subspan(first, std::min(kNamesAtOnce, pairs.size() - first));
      tested.rows.items->describe(some, rows.data(), names);
      for (std::size_t at = 0; at < some.size(); ++at)
        offer_discovery(some[at], rows[at], question, leads, ranking);
    }
  }
  ranking.leave_out({.unplaced = rest->heaviest});
  return ranking.finish(tested.rows.items);
}

}  // namespace crop::internal
