// The sieve and the combiners against a plain count, on every SIMD target.
#include <gtest/gtest.h>

#include <map>

#include "base/simd.hpp"
#include "round/partners.hpp"
#include "support/rounds.hpp"

namespace crop::internal {
namespace {

using Sums = std::vector<std::pair<PairKey, double>>;  // sorted
using Choice = TestRound::Choice;

bool always(std::uint32_t /*item*/) { return true; }

Sums plain_sums(const NumberBaskets& baskets, Meeting meeting, const Choice& second,
                const Choice& survives) {
  std::map<PairKey, double> sums;
  for (std::size_t i = 0; i < baskets.size(); ++i) {
    for (const std::uint32_t a : baskets[i]) {
      for (const std::uint32_t b : baskets[i]) {
        if (a >= b || !survives(a) || !survives(b)) continue;
        if (meeting == Meeting::kFocus && !second(a) && !second(b)) continue;
        if (meeting == Meeting::kAcross && second(a) == second(b)) continue;
        sums[pair_key(a, b)] +=
            meeting == Meeting::kAcross ? test_weight(i, a) * test_weight(i, b) : 1;
      }
    }
  }
  std::erase_if(sums, [](const auto& sum) { return sum.second == 0; });
  return {sums.begin(), sums.end()};
}

// A pair that two workers gave, or one gave twice, is here twice.
Sums combined(const TestRound& built, std::size_t workers, double cut = 0, Watched watched = {}) {
  Sums sums;
  const Round& round = built.round();
  for (std::size_t worker = 0; worker < workers; ++worker) {
    const Interval interval = Interval{}.part(worker, workers);
    CollectingSink sink(cut);
    combine({&round, interval, watched, &sink});
    for (const PairSum& pair : sink.pairs) {
      if (!interval.contains(
              static_cast<Position>(round.hashes[pair.row] + round.hashes[pair.column]))) {
        ADD_FAILURE() << "a worker gave a pair that is not its own";
      }
      sums.emplace_back(pair_key(built.item_of(pair.row), built.item_of(pair.column)), pair.value);
    }
  }
  std::ranges::sort(sums);
  return sums;
}

void expect_plain_sums(const NumberBaskets& baskets, Meeting meeting, const Choice& second,
                       const Choice& survives = always) {
  const Sums expected = plain_sums(baskets, meeting, second, survives);
  ASSERT_FALSE(expected.empty());
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    const TestRound built(baskets, meeting, second, survives);
    for (const std::size_t workers : {1, 2, 7}) {
      EXPECT_TRUE(combined(built, workers) == expected)
          << name_of(target) << ", " << workers << " workers";
    }
  }
}

TEST(Combine, DenseItems) {
  expect_plain_sums(random_baskets(1500, 60, 25, 1.5), Meeting::kAll, std::not_fn(always));
}

TEST(Combine, DenseItemsInTablesOfPairs) {
  NumberBaskets baskets = random_baskets(1500, 300, 12, 2);
  std::ranges::copy(random_baskets(30, 300, 200, 1), baskets.begin() + 290);
  const Choice survives = [](std::uint32_t item) { return item % 3 != 0; };
  const Sums expected = plain_sums(baskets, Meeting::kAll, always, survives);
  TestRound built(baskets, Meeting::kAll, std::not_fn(always), survives, 3);
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    built.sieve(true);
    EXPECT_EQ(built.round().shape.pair_tables, 3U);
    EXPECT_TRUE(combined(built, 2) == expected) << name_of(target);
  }
}

TEST(Combine, SparseItemsInShortBaskets) {
  expect_plain_sums(random_baskets(1500, 5000, 12, 1), Meeting::kAll, always);
}

TEST(Combine, BothClassesInLongBasketsWithSomeItemsSieved) {
  expect_plain_sums(
      random_baskets(40, 500, 400, 2), Meeting::kAll, [](std::uint32_t item) { return item > 40; },
      [](std::uint32_t item) { return item % 5 != 0; });
}

TEST(Combine, CountersOfEveryWidth) {
  NumberBaskets baskets = random_baskets(2000, 200, 6, 3);
  baskets.insert(baskets.end(), 70000, {0, 1, 2});
  expect_plain_sums(baskets, Meeting::kAll, always);
}

TEST(Combine, LabelsBeyondSixteenBits) {
  NumberBaskets baskets = random_baskets(20, 70000, 130, 1);
  for (std::uint32_t item = 0; item < 70000; item += 2) baskets.push_back({item, item + 1});
  expect_plain_sums(baskets, Meeting::kAll, [](std::uint32_t item) { return item > 20; });
}

TEST(Combine, ItemsInFocus) {
  expect_plain_sums(random_baskets(600, 300, 40, 2), Meeting::kFocus,
                    [](std::uint32_t item) { return item % 9 == 1; });
}

TEST(Combine, SignedProducts) {
  expect_plain_sums(random_baskets(400, 300, 40, 2), Meeting::kAcross,
                    [](std::uint32_t item) { return item % 2 == 1; });
}

TEST(Combine, ACutLeavesOutLightPairsUnlessTheyAreWatched) {
  const NumberBaskets baskets = random_baskets(1000, 150, 15, 2);
  for (const Meeting meeting : {Meeting::kAll, Meeting::kAcross}) {
    const Choice second = [](std::uint32_t item) { return item > 20; };
    const TestRound built(baskets, meeting, second);
    const auto is_watched = [](PairKey key) { return mix(key) % 4 == 0; };
    std::vector<std::uint32_t> starts{0};
    std::vector<Label> columns;
    for (Label row = 0; row < built.round().shape.labels; ++row) {
      for (Label column = 0; column < row; ++column) {
        const bool exists = meeting == Meeting::kAll || column < built.round().shape.second_class;
        if (exists && is_watched(pair_key(built.item_of(row), built.item_of(column))))
          columns.push_back(column);
      }
      starts.push_back(static_cast<std::uint32_t>(columns.size()));
    }
    Sums expected = plain_sums(baskets, meeting, second, always);
    EXPECT_GT(std::erase_if(
                  expected,
                  [&](auto sum) { return std::abs(sum.second) <= 6 && !is_watched(sum.first); }),
              100U);
    for (const SimdTarget target : supported_simd_targets()) {
      use_simd_target(target);
      EXPECT_TRUE(combined(built, 3, 6, {starts, columns}) == expected) << name_of(target);
    }
  }
}

TEST(Combine, AboveACutPairsComeInOneOrderWhateverThatOfTheBaskets) {
  NumberBaskets baskets = random_baskets(6000, 30000, 6, 1);
  const NumberBaskets repeated(baskets.begin(), baskets.begin() + 3000);
  baskets.insert(baskets.end(), repeated.begin(), repeated.end());
  const auto given = [&] {
    const TestRound built(baskets, Meeting::kAll, always);
    CollectingSink sink(1);
    combine({&built.round(), {}, {}, &sink});
    std::vector<PairKey> keys;
    for (const PairSum& pair : sink.pairs)
      keys.push_back(pair_key(built.item_of(pair.row), built.item_of(pair.column)));
    return keys;
  };
  const std::vector<PairKey> forwards = given();
  std::ranges::shuffle(baskets, std::mt19937(1));
  EXPECT_GT(forwards.size(), 5000U);
  EXPECT_TRUE(given() == forwards);
}

TEST(Partners, FindTheWrappedRangeTooForAnyModulus) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const std::uint64_t modulus = 1 + random() % 40;
    std::vector<Position> hashes(1 + random() % 30);
    for (Position& hash : hashes) hash = static_cast<Position>(random() % modulus);
    const auto second_class = static_cast<std::uint32_t>(random() % hashes.size());
    std::sort(hashes.begin(), hashes.begin() + second_class);
    std::sort(hashes.begin() + second_class, hashes.end());
    const std::uint64_t parts = 1 + random() % 6;
    const Interval interval = Interval{0, modulus}.part(random() % parts, parts);
    Partners partners(hashes, second_class, Meeting::kAll, interval, modulus);
    for (std::uint32_t row = 0; row < hashes.size(); ++row) {
      std::vector<std::uint32_t> expected;
      for (std::uint32_t column = 0; column < row; ++column) {
        if (interval.contains((hashes[row] + hashes[column]) % modulus)) expected.push_back(column);
      }
      std::vector<std::uint32_t> found;
      const Runs runs = partners.of(row);
      for (const auto run : runs) {
        for (std::uint32_t column = run.begin; column < run.end; ++column) found.push_back(column);
      }
      ASSERT_EQ(found, expected);
      ASSERT_LE(runs.size(), 3U);
    }
  }
}

}  // namespace
}  // namespace crop::internal
