#include "answer/ranking.hpp"

#include <gtest/gtest.h>

#include "answer/plain_ranking.hpp"
#include "answer/random_cases.hpp"
#include "base/region.hpp"

namespace crop::internal {
namespace {

struct Result {
  Answer answer;
  std::vector<Offer> rows;
  double bar;
};

// Names the items by their ranks, with the margins that the offers had.
class OfferedItems final : public RankedItems {
 public:
  explicit OfferedItems(const std::vector<Offer>& offers) {
    for (const Offer& offer : offers) names_.insert(names_.end(), {offer.item_a, offer.item_b});
    std::ranges::sort(names_, item_less);
    names_.erase(std::unique(names_.begin(), names_.end()), names_.end());
    for (const Offer& offer : offers)
      offers_[{rank_of(offer.item_a), rank_of(offer.item_b)}] = offer;
  }

  std::size_t size() const { return names_.size(); }
  Rank rank_of(const std::string& name) const {
    return static_cast<Rank>(std::ranges::lower_bound(names_, name, item_less) - names_.begin());
  }
  std::size_t longest_name() const override { return kMaxItemLength; }
  void describe(std::span<const Candidate> pairs, Row* rows, std::string& /*text*/) const override {
    for (const Candidate& pair : pairs) {
      const Offer& offer = offers_.at({pair.a, pair.b});
      *rows = {offer.item_a,  offer.item_b,  rows->count,  rows->value,
               offer.total_a, offer.total_b, rows->certain};
      ++rows;
    }
  }

 private:
  std::vector<std::string> names_;
  std::map<std::pair<Rank, Rank>, Offer> offers_;
};

// A counted offer is unsettled if its bounds differ.
Result rank(const Question& question, Evidence evidence, const std::vector<Offer>& offers,
            LeftOut left_out = {}, std::size_t memory = kMiB) {
  const auto items = std::make_shared<OfferedItems>(offers);
  Ranking ranking({question, {evidence, items->size(), 5000, true}}, {.memory = memory});
  for (const Offer& offer : offers) {
    Candidate pair{items->rank_of(offer.item_a), items->rank_of(offer.item_b), offer.value,
                   offer.count.upper - offer.value, offer.count};
    if (evidence == Evidence::kBounded) {
      ranking.offer(pair, offer.total_a, offer.total_b);
    } else if (question.qualifies(std::abs(offer.value)) &&
               has_measures(question, offer.value, offer.total_a.lower, offer.total_b.lower)) {
      pair.score.lower = question.score(offer.value, offer.total_a.lower, offer.total_b.lower);
      pair.flags = offer.count.tight() ? 0 : Candidate::kUnsettled;
      ranking.add(pair);
    } else {
      ranking.leave_out({.unplaced = offer.count.largest()});
    }
    if (evidence == Evidence::kCounted && &offer == &offers[offers.size() / 3]) ranking.bar();
  }
  ranking.leave_out(left_out);
  const Ranked ranked = ranking.finish(items);
  Result result{ranked.answer, {}, ranked.bar};
  result.answer.for_each_row([&](const Row& row) {
    result.rows.push_back({std::string(row.item_a), std::string(row.item_b), row.count, row.total_a,
                           row.total_b, row.value, row.certain});
  });
  EXPECT_EQ(result.answer.row_count, result.rows.size());
  EXPECT_EQ(result.answer.certain_count, std::ranges::count(result.rows, true, &Offer::certain));
  return result;
}

TrueAnswer as_true_answer(const Question& question, const Result& result) {
  TrueAnswer answer{{}, result.answer.more_tie};
  for (const Offer& row : result.rows) answer.rows.push_back(truths_of(question, row).front());
  return answer;
}

bool same_items(const TruePair& pair, const Offer& row) {
  return pair.item_a == row.item_a && pair.item_b == row.item_b;
}

TEST(Ranking, ProvesWhatHoldsInEveryPossibleWorld) {
  std::map<bool, int> exact_cases;
  for (unsigned seed = 0; seed < 6000; ++seed) {
    SCOPED_TRACE(seed);
    const Case test = tiny_case(seed);
    const Question& question = test.question;
    const Result result =
        rank(question, Evidence::kBounded, test.offers, {.unseen = 1.0 * test.unseen});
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
    // In these cases the ranking may prove less than is true. It must never prove more.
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

TEST(Ranking, AnExactAnswerDoesNotDependOnTheEvidence) {
  for (unsigned seed = 0; seed < 6000; ++seed) {
    Case test = tiny_case(seed);
    const Result bounded =
        rank(test.question, Evidence::kBounded, test.offers, {.unseen = 1.0 * test.unseen});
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

TEST(Ranking, WholeCountsGiveThePlainAnswerInAnyBudget) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const Question question = draw.question(seed % 2 == 0 ? 20 : 900);
    std::vector<TruePair> world;
    const std::vector<Offer> offers = many_offers(question, draw, 0);
    world.reserve(offers.size());
    for (const Offer& offer : offers) world.push_back(truths_of(question, offer).front());
    const TrueAnswer truth = true_answer(question, world);
    const double bar = question.wants_top_counts() ? truth.rows.back().score : question.least();
    const Result result = rank(question, Evidence::kCounted, offers,
                               {.unseen = std::max(0.0, bar - 1)}, seed % 4 < 2 ? 16 * kKiB : kMiB);
    ASSERT_TRUE(result.bar == bar || !question.wants_top_counts());
    ASSERT_TRUE(as_true_answer(question, result) == truth);
    ASSERT_TRUE(result.answer.exact);
    ASSERT_EQ(result.answer.certain_count, result.rows.size());
  }
}

TEST(Ranking, DroppingAndSpillingLoseNoDoubt) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    Question question = draw.question(600);
    question.per_item = 0;
    question.grouped = false;
    question.min_confidence = question.min_lift = {};
    const std::vector<Offer> offers = many_offers(question, draw, 6);
    const Result result = rank(question, Evidence::kBounded, offers, {}, seed * 4 * kKiB);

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

TEST(Ranking, ALateOfferWithNoHopeOfARowStillCastsDoubt) {
  std::vector<Offer> offers;
  for (int i = 2; i <= 1000; ++i) offers.push_back({"a", std::to_string(i), {1.0 * i, 1.0 * i}});
  offers.push_back({"b", "c", {1, 2000}});
  const Answer answer = rank({.top = 2}, Evidence::kBounded, offers).answer;
  EXPECT_FALSE(answer.exact);
  EXPECT_EQ(answer.certain_count, 1);
  EXPECT_EQ(answer.unlisted_upper, 2000);
}

TEST(Ranking, PlacesACountedSumByItsValueAndDoubtsWhatRoundingLeavesOpen) {
  const std::vector<Offer> offers{{"1", "1", {100, 100}, {}, {}, 100},
                                  {"1", "9", {-6, -6}, {}, {}, -6},
                                  {"2", "1", {-3, 7}, {}, {}, 2}};
  const Result two = rank({.kind = kMatrixEntries, .top = 2}, Evidence::kCounted, offers);
  ASSERT_EQ(two.rows.size(), 2);
  EXPECT_EQ(two.rows[1].value, -6);
  EXPECT_TRUE(two.rows[0].certain);
  EXPECT_FALSE(two.rows[1].certain || two.answer.exact);
  EXPECT_EQ(two.answer.unlisted_upper, 7);
  EXPECT_TRUE(rank({.kind = kMatrixEntries, .top = 1}, Evidence::kCounted, offers).answer.exact);
  const Result each = rank({.kind = kMatrixEntries, .top = kAllRows, .per_item = 1},
                           Evidence::kCounted, {offers[1], {"1", "3", {-3, 7}, {}, {}, 2}});
  EXPECT_FALSE(each.rows.at(0).certain || each.answer.exact);
}

TEST(Ranking, OutrankedPairsCountOnlyTowardTheUnlistedBound) {
  const Result result =
      rank({.top = 1, .rank_by = Measure::kLift, .population = kBaskets}, Evidence::kCounted,
           {{"a", "b", {2, 2}, {2, 2}, {2, 2}, 2}, {"c", "d", {3, 3}, {3, 3}, {3, 3}, 3}},
           {.unplaced = 30});
  EXPECT_TRUE(result.answer.exact);
  EXPECT_EQ(result.answer.unlisted_upper, 30);
}

TEST(SortByName, AgreesWithTheOrderOfItemsHoweverLongTheyAreAlike) {
  Dictionary dictionary({});
  Draw draw(1);
  const std::array<std::string, 6> starts{"",
                                          "00",
                                          "/a/long/path/",
                                          std::string(2000, 'x'),
                                          std::string(9, '\0'),
                                          std::string(30, '9')};
  std::set<ItemId> distinct;
  for (int i = 0; i < 3000; ++i) {
    distinct.insert(dictionary.intern(starts[draw(0, 5)] + std::to_string(draw(0, 200)) +
                                      std::string(draw(0, 3) / 2, '\0')));
  }
  std::vector<ItemId> ids(distinct.begin(), distinct.end());
  ThreadPool pool(2);
  sort_by_name(ids, dictionary, pool);
  EXPECT_TRUE(std::ranges::is_permutation(ids, distinct));
  EXPECT_TRUE(std::ranges::is_sorted(ids, [&](ItemId a, ItemId b) {
    Dictionary::Spelling first;
    Dictionary::Spelling second;
    return item_less(dictionary.name(a, first), dictionary.name(b, second));
  }));
}

}  // namespace
}  // namespace crop::internal
