#include "answer/ranker.hpp"

#include <gtest/gtest.h>

#include "answer/plain_ranking.hpp"
#include "answer/random_cases.hpp"
#include "base/region.hpp"

namespace crop::internal {
namespace {

using Evidence = Ranker::Evidence;

struct Result {
  Answer answer;
  std::vector<Offer> rows;
};

Result finish(Ranker& ranker, double unseen) {
  Result result{ranker.finish(unseen), {}};
  result.answer.for_each_row([&](const Row& row) {
    result.rows.push_back({std::string(row.item_a), std::string(row.item_b), row.count, row.total_a,
                           row.total_b, row.value, row.certain});
  });
  EXPECT_EQ(result.answer.row_count, result.rows.size());
  EXPECT_EQ(result.answer.certain_count, std::ranges::count(result.rows, true, &Offer::certain));
  return result;
}

Result rank(const Question& question, Evidence evidence, const std::vector<Offer>& offers,
            double unseen = 0, std::size_t memory = 64 * kMiB) {
  Ranker ranker(question, evidence, memory);
  for (const Offer& offer : offers) ranker.offer(offer.row());
  return finish(ranker, unseen);
}

TrueAnswer as_true_answer(const Question& question, const Result& result) {
  TrueAnswer answer{{}, result.answer.more_tie};
  for (const Offer& row : result.rows) answer.rows.push_back(truths_of(question, row).front());
  return answer;
}

bool same_items(const TruePair& pair, const Offer& row) {
  return pair.item_a == row.item_a && pair.item_b == row.item_b;
}

TEST(Ranker, ProvesWhatHoldsInEveryPossibleWorld) {
  std::map<bool, int> exact_cases;
  for (unsigned seed = 0; seed < 6000; ++seed) {
    SCOPED_TRACE(seed);
    const Case test = tiny_case(seed);
    const Question& question = test.question;
    const Result result = rank(question, Evidence::kBounded, test.offers, test.unseen);
    const TrueAnswer given = as_true_answer(question, result);
    bool exact = true;
    std::vector<bool> certain(result.rows.size(), true);
    for (const std::vector<TruePair>& world : worlds_of(test)) {
      exact = exact && true_answer(question, world) == given;
      for (const TruePair& pair : world) {
        const auto row = std::ranges::find_if(
            result.rows, [&](const Offer& listed) { return same_items(pair, listed); });
        if (row == result.rows.end()) {
          ASSERT_LE(std::abs(pair.count), result.answer.unlisted_upper);
        } else if (!belongs(question, world, pair)) {
          certain[row - result.rows.begin()] = false;
        }
      }
    }
    // In these cases the ranker may prove less than is true. It must never prove more.
    // The best cosine of a negative value may be at a magnitude under the minimum.
    const bool is_signed = question.kind.weighted && !question.ranks_by_count();
    const bool sharp =
        test.tight_totals && !is_signed && (question.per_item == 0 || question.top == kAllRows);
    ASSERT_TRUE(result.answer.exact == exact || (exact && !sharp))
        << "exact: " << exact << ", by " << name_of(question.rank_by);
    for (std::size_t i = 0; i < certain.size(); ++i) {
      ASSERT_TRUE(result.rows[i].certain == certain[i] || (certain[i] && !sharp)) << "row " << i;
    }
    ++exact_cases[result.answer.exact];
  }
  EXPECT_GT(std::min(exact_cases[true], exact_cases[false]), 1000);
}

TEST(Ranker, AnExactAnswerDoesNotDependOnTheEvidence) {
  for (unsigned seed = 0; seed < 6000; ++seed) {
    Case test = tiny_case(seed);
    const Result bounded = rank(test.question, Evidence::kBounded, test.offers, test.unseen);
    if (!bounded.answer.exact) continue;
    for (Offer& offer : test.offers) offer.value = offer.count.lower = offer.count.upper;
    const Result counted = rank(test.question, Evidence::kCounted, test.offers);
    ASSERT_TRUE(counted.rows == bounded.rows) << seed;
    ASSERT_EQ(counted.answer.more_tie, bounded.answer.more_tie) << seed;
    if (!test.question.needs_margins() && test.question.per_item == 0) {
      ASSERT_EQ(counted.answer.unlisted_upper, bounded.answer.unlisted_upper) << seed;
    }
  }
}

// Numbers, numbers with leading zeros, and names both short and alike for their first bytes.
std::vector<Offer> many_offers(const Question& question, Draw& draw, int slack) {
  const auto name = [&](int index) {
    const std::array<std::string, 4> prefixes{"", "00", "n", "a long name "};
    return prefixes[question.kind.indexed ? 0 : index % 4] + std::to_string(index);
  };
  std::vector<Offer> offers;
  offers.reserve(3000);
  for (int i = 0; i < 3000; ++i) {
    offers.push_back(draw.offer(question, name(1 + i % 397), name(400 + i / 397), 30, slack));
  }
  return offers;
}

TEST(Ranker, WholeCountsGiveThePlainAnswerInAnyBudget) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const Question question = draw.question(seed % 2 == 0 ? 20 : 900);
    std::vector<TruePair> world;
    Ranker ranker(question, Evidence::kCounted, seed % 4 < 2 ? 16 * kKiB : kMiB);
    for (const Offer& offer : many_offers(question, draw, 0)) {
      world.push_back(truths_of(question, offer).front());
      ranker.offer(offer.row());
      if (world.size() == 1000) ranker.bar();
    }
    const TrueAnswer truth = true_answer(question, world);
    const double bar = ranker.bar();
    if (question.wants_top_counts()) {
      ASSERT_EQ(bar, truth.rows.back().score);
    }
    const Result result = finish(ranker, std::max(0.0, bar - 1));
    ASSERT_TRUE(as_true_answer(question, result) == truth);
    ASSERT_TRUE(result.answer.exact);
    ASSERT_EQ(result.answer.certain_count, result.rows.size());
  }
}

TEST(Ranker, DroppingAndSpillingLoseNoDoubt) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    Question question = draw.question(600);
    question.per_item = 0;
    question.grouped = false;
    question.min_confidence = question.min_lift = {};
    const std::vector<Offer> offers = many_offers(question, draw, 6);
    const Result result = rank(question, Evidence::kBounded, offers, 0, seed * 4 * kKiB);

    struct Ranked {
      const Offer* offer;
      Bounds score{kInfinity, -kInfinity};
      bool qualifies = true;
    };
    std::vector<Ranked> all;
    for (const Offer& offer : offers) {
      if (offer.count.magnitude().upper < std::max(1.0, question.minimum)) continue;
      Ranked& ranked = all.emplace_back(Ranked{&offer});
      for (const TruePair& truth : truths_of(question, offer)) {
        ranked.score.lower = std::min(ranked.score.lower, truth.score);
        ranked.score.upper = std::max(ranked.score.upper, truth.score);
        ranked.qualifies = ranked.qualifies && qualifies(question, truth);
      }
    }
    const auto figures = [](const Ranked& x) {
      const Bounds size = x.offer->count.magnitude();
      return std::array{x.score.lower, x.score.upper, size.lower, size.upper};
    };
    std::sort(all.begin(), all.end(), [&](const Ranked& x, const Ranked& y) {
      if (figures(x) != figures(y)) return figures(x) > figures(y);
      return ranks_before({x.offer->item_a, x.offer->item_b}, {y.offer->item_a, y.offer->item_b});
    });
    ASSERT_EQ(result.rows.size(), std::min<std::uint64_t>(all.size(), question.top));
    double unlisted = 0;
    for (std::size_t i = 0; i < all.size(); ++i) {
      Offer expected = *all[i].offer;
      if (i >= result.rows.size()) {
        unlisted = std::max(unlisted, expected.count.magnitude().upper);
        continue;
      }
      std::uint64_t rivals = 0;
      for (std::size_t j = 0; j < all.size() && question.top != kAllRows; ++j) {
        if (j != i && all[j].score.upper > all[i].score.lower) ++rivals;
      }
      expected.certain = all[i].qualifies && rivals < question.top;
      ASSERT_TRUE(result.rows[i] == expected) << "row " << i;
    }
    if (unlisted > question.minimum) {
      ASSERT_EQ(result.answer.unlisted_upper, unlisted);
    }
  }
}

TEST(Ranker, ALateOfferWithNoHopeOfARowStillCastsDoubt) {
  std::vector<Offer> offers;
  for (int i = 2; i <= 1000; ++i) offers.push_back({"a", std::to_string(i), {1.0 * i, 1.0 * i}});
  offers.push_back({"b", "c", {1, 2000}});
  const Answer answer = rank({.top = 2}, Evidence::kBounded, offers).answer;
  EXPECT_FALSE(answer.exact);
  EXPECT_EQ(answer.certain_count, 1);
  EXPECT_EQ(answer.unlisted_upper, 2000);
}

TEST(Ranker, PutsItemsInOrderWithTheirTotals) {
  const std::string longest(kMaxItemLength, '\0');
  const Result result = rank(
      {}, Evidence::kCounted,
      {{"b", "10", {2, 2}, {3, 3}, {4, 4}}, {longest, longest.substr(1), {1, 1}}}, 0, 4 * kKiB);
  EXPECT_TRUE(result.rows ==
              (std::vector<Offer>{{"10", "b", {2, 2}, {4, 4}, {3, 3}, 0, true},
                                  {longest.substr(1), longest, {1, 1}, {}, {}, 0, true}}));
}

TEST(Ranker, RoundingErrorDoesNotRankACountedProduct) {
  const Question question{.kind = kMatrixEntries, .top = 3};
  const Result result = rank(question, Evidence::kCounted,
                             {{"2", "1", {1.99, 2.01}, {}, {}, 2},
                              {"1", "9", {-2.5, -1.5}, {}, {}, -2},
                              {"3", "3", {-0.25, 0.25}, {}, {}, 0}});
  ASSERT_EQ(result.rows.size(), 2);
  EXPECT_EQ(result.rows[0].value, -2);
  EXPECT_TRUE(result.answer.exact);
  EXPECT_EQ(result.answer.certain_count, 2);
  EXPECT_EQ(result.answer.unlisted_upper, 0.25);
}

TEST(Ranker, OutrankedPairsCountOnlyTowardTheUnlistedBound) {
  Ranker ranker({.top = 1, .rank_by = Measure::kLift, .population = kBaskets}, Evidence::kCounted,
                kMiB);
  ranker.offer(Offer{"a", "b", {2, 2}, {2, 2}, {2, 2}}.row());
  ranker.offer(Offer{"c", "d", {3, 3}, {3, 3}, {3, 3}}.row());
  ranker.note_outranked(30);
  const Result result = finish(ranker, 0);
  EXPECT_TRUE(result.answer.exact);
  EXPECT_EQ(result.answer.unlisted_upper, 30);
}

}  // namespace
}  // namespace crop::internal
