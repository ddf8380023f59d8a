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

Sums plain_sums(const NumberBaskets& baskets, Pairing pairing, const Choice& second,
                const Choice& survives) {
  std::map<PairKey, double> sums;
  for (std::size_t i = 0; i < baskets.size(); ++i) {
    for (const std::uint32_t a : baskets[i]) {
      for (const std::uint32_t b : baskets[i]) {
        if (a >= b || !survives(a) || !survives(b)) continue;
        if (pairing == Pairing::kFocus && !second(a) && !second(b)) continue;
        if (pairing == Pairing::kProduct && second(a) == second(b)) continue;
        sums[pair_key(a, b)] +=
            pairing == Pairing::kProduct ? test_weight(i, a) * test_weight(i, b) : 1;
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

// What each of the workers that share `interval` gives.
std::vector<Sums> dealt(const TestRound& built, std::size_t workers, Interval interval = {}) {
  std::vector<Sums> hands(workers);
  for (std::size_t worker = 0; worker < workers; ++worker) {
    CollectingSink sink(0);
    combine({&built.round(), interval, {}, &sink, {worker, workers}});
    for (const PairSum& pair : sink.pairs) {
      hands[worker].emplace_back(pair_key(built.item_of(pair.row), built.item_of(pair.column)),
                                 pair.value);
    }
  }
  return hands;
}

Sums joined(const std::vector<Sums>& hands) {
  Sums sums;
  for (const Sums& hand : hands) sums.insert(sums.end(), hand.begin(), hand.end());
  std::ranges::sort(sums);
  return sums;
}

void expect_plain_sums(const NumberBaskets& baskets, Pairing pairing, const Choice& second,
                       const Choice& survives = always) {
  const Sums expected = plain_sums(baskets, pairing, second, survives);
  ASSERT_FALSE(expected.empty());
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    const TestRound built(baskets, pairing, second, survives);
    for (const std::size_t workers : {1, 2, 7}) {
      EXPECT_TRUE(combined(built, workers) == expected)
          << name_of(target) << ", " << workers << " workers";
      EXPECT_TRUE(joined(dealt(built, workers)) == expected)
          << name_of(target) << ", rows dealt to " << workers;
    }
  }
}

TEST(Combine, DenseItems) {
  expect_plain_sums(random_baskets(1500, 60, 25, 1.5), Pairing::kAll, std::not_fn(always));
}

TEST(Combine, SparseItemsInShortBaskets) {
  expect_plain_sums(random_baskets(1500, 5000, 12, 1), Pairing::kAll, always);
}

TEST(Combine, BothClassesInLongBasketsWithSomeItemsSieved) {
  expect_plain_sums(
      random_baskets(40, 500, 400, 2), Pairing::kAll, [](std::uint32_t item) { return item > 40; },
      [](std::uint32_t item) { return item % 5 != 0; });
}

TEST(Combine, CountersOfEveryWidth) {
  NumberBaskets baskets = random_baskets(2000, 200, 6, 3);
  baskets.insert(baskets.end(), 70000, {0, 1, 2});
  expect_plain_sums(baskets, Pairing::kAll, always);
}

TEST(Combine, LabelsBeyondSixteenBits) {
  NumberBaskets baskets = random_baskets(20, 70000, 130, 1);
  for (std::uint32_t item = 0; item < 70000; item += 2) baskets.push_back({item, item + 1});
  expect_plain_sums(baskets, Pairing::kAll, [](std::uint32_t item) { return item > 20; });
}

TEST(Combine, ItemsInFocus) {
  expect_plain_sums(random_baskets(600, 300, 40, 2), Pairing::kFocus,
                    [](std::uint32_t item) { return item % 9 == 1; });
}

TEST(Combine, SignedProducts) {
  expect_plain_sums(random_baskets(400, 300, 40, 2), Pairing::kProduct,
                    [](std::uint32_t item) { return item % 2 == 1; });
}

TEST(Combine, ACutLeavesOutLightPairsUnlessTheyAreWatched) {
  const NumberBaskets baskets = random_baskets(1000, 150, 15, 2);
  for (const Pairing pairing : {Pairing::kAll, Pairing::kProduct}) {
    const Choice second = [](std::uint32_t item) { return item > 20; };
    const TestRound built(baskets, pairing, second);
    const auto is_watched = [](PairKey key) { return mix(key) % 4 == 0; };
    std::vector<std::uint32_t> starts{0};
    std::vector<Label> columns;
    for (Label row = 0; row < built.round().shape.labels; ++row) {
      for (Label column = 0; column < row; ++column) {
        const bool exists = pairing == Pairing::kAll || column < built.round().shape.second_class;
        if (exists && is_watched(pair_key(built.item_of(row), built.item_of(column))))
          columns.push_back(column);
      }
      starts.push_back(static_cast<std::uint32_t>(columns.size()));
    }
    Sums expected = plain_sums(baskets, pairing, second, always);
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

TEST(Combine, RowsAreDealtWithinAShardToo) {
  const TestRound built(random_baskets(1500, 2000, 12, 2), Pairing::kAll,
                        [](std::uint32_t item) { return item > 10; });
  const Interval shard = Interval{}.part(1, 3);
  const Sums whole = joined(dealt(built, 1, shard));
  EXPECT_LT(2 * whole.size(), combined(built, 1).size());
  EXPECT_TRUE(joined(dealt(built, 4, shard)) == whole);
}

TEST(Combine, ManyLightRowsOrOneHeavyRowKeepAllWorkersBusy) {
  const NumberBaskets baskets = random_baskets(20000, 3000, 12, 1);
  NumberBaskets with_one = baskets;
  for (auto& basket : with_one) basket.push_back(3000);
  const TestRound light(baskets, Pairing::kAll, always);
  const TestRound heavy(with_one, Pairing::kFocus, [](std::uint32_t item) { return item == 3000; });
  for (const TestRound* built : {&light, &heavy}) {
    const std::vector<Sums> hands = dealt(*built, 4);
    const auto even = static_cast<double>(joined(hands).size()) / 4;
    for (const Sums& hand : hands) EXPECT_NEAR(static_cast<double>(hand.size()), even, even / 10);
  }
}

TEST(Combine, AboveACutPairsComeInOneOrderWhateverThatOfTheBaskets) {
  NumberBaskets baskets = random_baskets(6000, 30000, 6, 1);
  const NumberBaskets repeated(baskets.begin(), baskets.begin() + 3000);
  baskets.insert(baskets.end(), repeated.begin(), repeated.end());
  const auto given = [&] {
    const TestRound built(baskets, Pairing::kAll, always);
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
    Partners partners(hashes, second_class, Pairing::kAll, interval, modulus);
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
