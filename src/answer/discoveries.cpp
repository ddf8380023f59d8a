#include "answer/discoveries.hpp"

#include "answer/fisher.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kTestsAtOnce = 4096;

// Calls visit(pairs) for the rows in order, kTestsAtOnce at a time. The q
// of each is what its own place makes of its p.
template <class Visit>
void for_each_stretch(const Ranked& tested, const Tests& tests, const Visit& visit) {
  KeySorter& keys = *tested.rows.keys;
  std::vector<Candidate> pairs;
  keys.rewind();
  for (std::uint64_t place = 0; place < tested.answer.row_count;) {
    pairs.resize(std::min<std::uint64_t>(kTestsAtOnce, tested.answer.row_count - place));
    for (Candidate& pair : pairs) {
      pair = keys.keys().unpack(keys.next());
      pair.q = pair.score.lower +
               std::log(static_cast<double>(++place) / static_cast<double>(tests.pairs));
    }
    visit(std::span(pairs));
  }
}

// A pair's q is the least of its own and all later ones. This gives the best significance from each
// stretch on.
std::vector<double> best_from_each_stretch(const Ranked& tested, const Tests& tests) {
  std::vector<double> best;
  for_each_stretch(tested, tests, [&](std::span<const Candidate> pairs) {
    best.push_back(std::ranges::max(pairs, {}, &Candidate::q).q);
  });
  best.push_back(0);
  for (std::size_t at = best.size() - 1; at > 0; --at)
    best[at - 1] = std::max(best[at - 1], best[at]);
  return best;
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

}  // namespace

// If r of m pairs pass at the rate x, their p is at most x · r / m. So the fewer can pass, the
// fewer are listed. For a p of at most x, a pair must have met; or, to have met too seldom, it must
// be expected at least 1 - x times.
Question question_to_test(const Question& question, const Tests& tests) {
  const double expected =
      tests.sum_of_item_counts * tests.sum_of_item_counts / (2 * question.population);
  const double most = question.negative ? expected / (1 - question.fdr) : tests.occurrences;
  const double share = std::min(1.0, most / static_cast<double>(tests.pairs));
  return {.kind = question.kind,
          .top = kAllRows,
          .rank_by = Measure::kP,
          .population = question.population,
          .least_significance = question.fdr < 1 ? least_significance_for(question.fdr * share) : 0,
          .negative = question.negative,
          .across = question.across};
}

Ranked rank_discoveries(const Ranked& tested, const Question& question, const Tests& tests,
                        const std::function<bool(std::string_view)>& leads,
                        const SortOptions& sorting) {
  if (!tested.rows.keys) return tested;
  Ranking ranking({question, tested.limits}, sorting);
  const double unlisted = tested.answer.unlisted_upper;
  ranking.leave_out({.unplaced = unlisted, .unseen = tested.answer.exact ? 0 : unlisted});

  const std::vector<double> best = best_from_each_stretch(tested, tests);
  const double least = least_significance_for(question.fdr);
  std::size_t stretch = 0;
  constexpr std::size_t kNamesAtOnce = 8;  // as they may be long
  std::array<Row, kNamesAtOnce> rows;
  std::string names;
  for_each_stretch(tested, tests, [&](std::span<Candidate> pairs) {
    double later = best[++stretch];
    std::size_t passed = 0;
    for (std::size_t at = pairs.size(); at-- > 0;) {
      pairs[at].q = later = std::max(later, pairs[at].q);
      passed += later >= least ? 1 : 0;
      if (later < least) ranking.leave_out({.unplaced = pairs[at].value});
    }
    for (std::size_t first = 0; first < passed; first += kNamesAtOnce) {
      const auto some = pairs.subspan(first, std::min(kNamesAtOnce, passed - first));
      tested.rows.items->describe(some, rows.data(), names);
      for (std::size_t at = 0; at < some.size(); ++at)
        offer_discovery(some[at], rows[at], question, leads, ranking);
    }
  });
  return ranking.finish(tested.rows.items);
}

}  // namespace crop::internal
