#include <gtest/gtest.h>

#include <map>
#include <random>

#include "answer/exact_math.hpp"
#include "answer/measure.hpp"
#include "answer/question.hpp"
#include "answer/row_keys.hpp"

namespace crop::internal {
namespace {

TEST(Measure, HasItsTextbookValueAndName) {
  const std::map<std::string, double> expected{
      {"count", 3},       {"support", 0.375},   {"confidence", 0.6},  {"lift", 1.2},
      {"jaccard", 0.5},   {"cosine", 0.670820}, {"leverage", 0.0625}, {"pmi", 0.263034},
      {"dice", 0.666667}, {"npmi", 0.185885},   {"llr", 0.541153},    {"conviction", 1.25}};
  for (const auto& [name, value] : expected) {
    const Measure measure = measure_named(name).value();
    EXPECT_EQ(name_of(measure), name);
    EXPECT_NEAR(measure_value(measure, 3, 5, 4, 8), value, 5e-7) << name;
  }
  EXPECT_FALSE(measure_named("Lift"));
}

TEST(Measure, EqualFractionsTieEvenWhereProductsOutgrowADouble) {
  std::mt19937_64 random(1);
  const auto draw = [&](std::uint64_t most) { return static_cast<double>(1 + random() % most); };
  for (int trial = 0; trial < 2000; ++trial) {
    const double c = draw(100);
    const double a = c + draw(100);
    const double b = c + draw(100);
    const double n = a + b + draw(1000);
    const double k = draw(std::uint64_t{1} << (trial % 42));
    for (const Measure measure : kAllMeasures) {
      if (measure == Measure::kLlr) continue;  // it grows with the counts
      ASSERT_EQ(measure_value(measure, c * k, a * k, b * k, n * k),
                measure_value(measure, c, a, b, n))
          << name_of(measure) << " scaled by " << k;
    }
  }
}

TEST(Measure, EqualLogarithmsTie) {
  for (std::int64_t root = 2; root < 300; ++root) {
    // Lift and N/c are both squared from the one pair to the other.
    const Wide n = 9 * Wide{root} * root * root * root;
    const Wide c = n / root / root;
    ASSERT_EQ(normalised_pmi(c, c * root / 3 * 2, c * root, n),
              normalised_pmi(9, 4 * Wide{root} * root, 9 * Wide{root} * root, n));
    // The same table, with its items swapped or with their absences in their place.
    const Wide a = c + root;
    const Wide b = 2 * c + 1;
    const double llr = signed_log_likelihood_ratio(c - 1, a, b, n);
    ASSERT_EQ(signed_log_likelihood_ratio(c - 1, b, a, n), llr);
    ASSERT_EQ(signed_log_likelihood_ratio(n - a - b + c - 1, n - a, n - b, n), llr);
    ASSERT_EQ(signed_log_likelihood_ratio(a - c + 1, a, n - b, n), -llr);
  }
}

TEST(Measure, TheEdgesOfTheTableHaveValues) {
  EXPECT_EQ(measure_value(Measure::kNpmi, 5, 5, 5, 5), 1);
  EXPECT_EQ(measure_value(Measure::kNpmi, 3, 3, 3, 7), 1);
  EXPECT_EQ(measure_value(Measure::kNpmi, 0, 3, 3, 7), -1);
  EXPECT_EQ(measure_value(Measure::kLlr, 2, 4, 4, 8), 0);
  EXPECT_EQ(measure_value(Measure::kLlr, 2, 8, 2, 8), 0);
  EXPECT_EQ(measure_value(Measure::kLlr, 1, 6, 6, 8), measure_value(Measure::kLlr, 4, 6, 6, 8));
  EXPECT_EQ(measure_value(Measure::kConviction, 3, 3, 8, 8), kInfinity);
  // One more than chance in 2^52 baskets, where G² is χ² to 30 digits.
  EXPECT_EQ(measure_value(Measure::kLlr, 0x1p50 + 1, 0x1p51, 0x1p51, 0x1p52), 0x1p-48);
}

TEST(Measure, TheCosineOfSumsKeepsItsSignAndRange) {
  EXPECT_EQ(cosine_of_sums(-1.5, 2.25, 4), -0.5);
  EXPECT_EQ(cosine_of_sums(0x1p1000, 0x1p1001, 0x1p1001), 0.5);
  EXPECT_EQ(cosine_of_sums(0x1p-900, 1, 4), 0x1p-901);
  EXPECT_EQ(cosine_of_sums(0.1 + 0.2, 0.3, 0.3), 1);
  EXPECT_EQ(cosine_of_sums(3, 5, 7), measure_value(Measure::kCosine, 3, 5, 7, 9));
  EXPECT_EQ(value_cosine_bounds({-1, 2}, {4, 16}, {4, 4}), (Bounds{-0.25, 0.5}));
  EXPECT_EQ(value_cosine_bounds({-2, -1}, {0, 16}, {4, 4}), (Bounds{-1, -0.125}));
}

TEST(Fraction, ComparesExactlyAtAnySize) {
  std::mt19937_64 random(5);
  for (int trial = 0; trial < 2000; ++trial) {
    const std::uint64_t top = 1 + random() % (std::uint64_t{1} << trial % 60);
    const std::uint64_t bottom = 1 + random() % (std::uint64_t{1} << trial % 59);
    const Fraction::Wide scale = 1 + (random() >> trial % 61);
    const Fraction fraction{top, bottom};
    ASSERT_TRUE(fraction.is_reached_by(top * scale, bottom * scale));
    ASSERT_TRUE(fraction.is_reached_by(top * scale + 1, bottom * scale));
    ASSERT_FALSE(fraction.is_reached_by(top * scale - 1, bottom * scale));
    ASSERT_FALSE(fraction.is_reached_by(top * scale, bottom * scale + 1));
  }
}

Bounds range_by_enumeration(Measure measure, Bounds pair, Bounds a, Bounds b, int baskets) {
  Bounds range{kInfinity, -kInfinity};
  const auto holds = [](Bounds bounds, int x) { return bounds.lower <= x && x <= bounds.upper; };
  for (int x = 1; x <= baskets; ++x) {
    for (int y = 1; y <= baskets; ++y) {
      for (int c = 0; c <= std::min(x, y); ++c) {
        if (!holds(pair, c) || !holds(a, x) || !holds(b, y)) continue;
        const double value = measure_value(measure, c, x, y, baskets);
        range = {std::min(range.lower, value), std::max(range.upper, value)};
      }
    }
  }
  return range;
}

TEST(Measure, BoundsAreTheRangeOverAllPossibleCounts) {
  std::mt19937 random(2);
  const auto draw = [&](int least, int most) {
    return std::uniform_int_distribution(least, most)(random);
  };
  const auto around = [&](int truth) {
    const int slack = 2 * draw(0, 2);
    return Bounds{1.0 * std::max(0, truth - draw(0, slack)), 1.0 * truth + draw(0, slack)};
  };
  for (int trial = 0; trial < 3000; ++trial) {
    const int baskets = draw(1, 9);
    const int count = draw(1, baskets);
    const Bounds pair = around(count);
    const Bounds a = around(draw(count, baskets));
    const Bounds b = around(draw(count, baskets));
    for (const Measure measure : std::span(kAllMeasures).subspan(1)) {
      ASSERT_EQ(measure_bounds(measure, pair, a, b, baskets),
                range_by_enumeration(measure, pair, a, b, baskets))
          << name_of(measure) << " in trial " << trial;
    }
  }
  EXPECT_EQ(measure_bounds(Measure::kSupport, {2, 12}, {}, {}, 8), (Bounds{0.25, 1}));
}

TEST(Measure, EnclosuresHoldTheTrueRootAndLogarithm) {
  std::mt19937 random(3);
  const auto draw = [&](unsigned most) { return static_cast<double>(1 + random() % most); };
  const auto enclose = [](Measure measure, double c, double a, double b, double n) {
    return measure_enclosure(measure, {c, c}, {a, a}, {b, b}, n);
  };
  for (int trial = 0; trial < 2000; ++trial) {
    const double c = draw(1000);
    const double a = c + draw(1000);
    const double b = c + draw(1000);
    const double n = a + b + draw(10000);
    const long double items = a * b;
    for (const auto& [measure, truth] :
         {std::pair{Measure::kPmi, std::log2(c * n / items)},
          std::pair{Measure::kCosine, c / std::sqrt(items)},
          std::pair{Measure::kNpmi, std::log1p((c * n - items) / items) /
                                        std::log1p((n - c) / static_cast<long double>(c))}}) {
      const Bounds bounds = enclose(measure, c, a, b, n);
      ASSERT_LE(bounds.lower, truth) << name_of(measure) << " in trial " << trial;
      ASSERT_GE(bounds.upper, truth) << name_of(measure) << " in trial " << trial;
      ASSERT_LT(bounds.upper - bounds.lower, 1e-13);
    }
  }
  EXPECT_EQ(enclose(Measure::kPmi, 1, 2, 4, 8), (Bounds{0, 0}));
  EXPECT_EQ(enclose(Measure::kPmi, 1, 6, 6, 9), (Bounds{-2, -2}));
  EXPECT_EQ(enclose(Measure::kPmi, 0, 6, 6, 9), (Bounds{-kInfinity, -kInfinity}));
  EXPECT_EQ(enclose(Measure::kCosine, 3, 3, 3, 9), (Bounds{1, 1}));
}

TEST(RowKeys, FallWithTheScoreAndKeepEveryField) {
  const Question question{.kind = {.weighted = true}, .rank_by = Measure::kCosine};
  const RowKeys keys(question, {Evidence::kBounded, 1 << 30}, {.by_first_item = true});
  Words<kWideWords> previous{};
  for (const double score : {kInfinity, 1e300, 4097.0, 4096.0, 1 + 0x1p-52, 1.0, 5e-324, 0.0,
                             -5e-324, -1.0, -1 - 0x1p-52, -4096.0, -kInfinity}) {
    const Candidate given{7, (1 << 30) - 1, 0.5, 0, {-1, 2}, {score, score}, Candidate::kUnsettled};
    const Words<kWideWords> key = keys.pack<kWideWords>(given);
    EXPECT_LT(std::exchange(previous, key), key) << score;
    const auto fields = [](const Candidate& pair) {
      return std::tuple(pair.a, pair.b, pair.value, pair.count, pair.score, pair.flags);
    };
    EXPECT_TRUE(fields(keys.unpack(key.data())) == fields(given));
  }
}

TEST(Measure, AHurdleLetsThroughEveryPairThatReachesTheScoreAndFewOthers) {
  std::mt19937 random(4);
  const auto draw = [&](double most) { return 1.0 + random() % static_cast<unsigned>(most); };
  for (int trial = 0; trial < 3000; ++trial) {
    const double a = draw(300);
    const double b = draw(300);
    const double count = draw(std::min(a, b));
    const double baskets = a + b + draw(1000);
    for (const Measure measure : kAllMeasures) {
      const Question question{.rank_by = measure, .per_item = random() % 2, .population = baskets};
      const double score = question.score(count, a, b);
      const Hurdle hurdle = question.hurdle(score, a);
      ASSERT_TRUE(hurdle.is_cleared(count, b)) << name_of(measure);
      for (const double lighter : {0.0, draw(b), b}) {
        ASSERT_LE(hurdle.least_count(lighter), count) << name_of(measure);
      }
      if (measure == Measure::kLlr) {
        const double halfway = (count + a * b / baskets) / 2;
        ASSERT_TRUE(score <= 0 || !hurdle.is_cleared(halfway, b));
      } else if (measure != Measure::kConviction || score > 1) {
        ASSERT_FALSE(hurdle.is_cleared(count - 1, b)) << name_of(measure);
      }
    }
  }
}

TEST(Measure, AHurdleLetsThroughEveryPairWithThatP) {
  std::mt19937 random(5);
  const auto draw = [&](double most) { return 1.0 + random() % static_cast<unsigned>(most); };
  int turned_down = 0;
  for (int trial = 0; trial < 30'000; ++trial) {
    const double baskets = 1 + draw(trial % 3 == 0 ? 12 : trial % 3 == 1 ? 300 : 100'000);
    const double a = draw(std::min(baskets, 300.0));
    const double b = draw(std::min(baskets, 3000.0));
    const double count = std::max(draw(std::min(a, b) + 1) - 1, a + b - baskets);
    const bool negative = count * baskets < a * b && (count == 0 || random() % 2 == 0);
    const Question question{.rank_by = Measure::kP, .population = baskets, .negative = negative};
    const double score = question.score(count, a, b);
    const Hurdle hurdle = question.hurdle(score, a);
    ASSERT_TRUE(hurdle.is_cleared(count, b)) << trial;
    ASSERT_TRUE(negative || hurdle.least_count(draw(b)) <= count) << trial;
    turned_down += question.hurdle(2 * score + 5, a).is_cleared(count, b) ? 0 : 1;
  }
  EXPECT_GT(turned_down, 20'000);
}

}  // namespace
}  // namespace crop::internal
