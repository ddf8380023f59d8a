// The kernels that both ways count with, against a plain count, on every SIMD target.
#include <gtest/gtest.h>

#include <map>

#include "base/simd.hpp"
#include "support/corpora.hpp"

namespace crop::internal {
namespace {

using Sums = std::vector<std::pair<PairKey, double>>;  // sorted
using Choice = std::function<bool(std::uint32_t item)>;

bool always(std::uint32_t /*item*/) { return true; }

Sums plain_sums(const NumberBaskets& baskets, const TestCorpus& built,
                const Choice& survives = always) {
  const bool is_product = built.corpus.kind.indexed;
  std::set<std::uint32_t> focus;
  for (const std::string& name : built.parameters.focus) focus.insert(std::stoi(name));
  std::map<PairKey, double> sums;
  for (std::size_t i = 0; i < baskets.size(); ++i) {
    for (const std::uint32_t a : baskets[i]) {
      for (const std::uint32_t b : baskets[i]) {
        if (a >= b || !survives(a) || !survives(b) || (is_product && a % 2 == b % 2)) continue;
        if (!focus.empty() && !focus.contains(a) && !focus.contains(b)) continue;
        sums[pair_key(a, b)] += is_product ? test_weight(i, a) * test_weight(i, b) : 1;
      }
    }
  }
  std::erase_if(sums, [](const auto& sum) { return sum.second == 0; });
  return {sums.begin(), sums.end()};
}

// A pair that was given twice is here twice.
Sums counted(const TestCorpus& built, const Labelling& labelling, const Block& block,
             CollectingSelector selector = {}) {
  RowCounter counter({built.question, labelling.labels, block}, selector);
  for (std::size_t at = 0; at < block.rows.size(); ++at) counter.count(at);
  Sums sums;
  for (const auto& [row, partner] : selector.pairs) {
    if (partner.value == 0) continue;
    sums.emplace_back(pair_key(labelling.ids[row], labelling.ids[partner.column]), partner.value);
  }
  std::ranges::sort(sums);
  return sums;
}

// Returns the dense part, for its sizes.
Dense expect_plain_sums(const NumberBaskets& baskets, TestCorpus& built,
                        const Choice& survives = always) {
  const Sums expected = plain_sums(baskets, built, survives);
  EXPECT_FALSE(expected.empty());
  std::vector<ItemId> items = items_above(0, built.corpus, built.threads);
  std::erase_if(items, std::not_fn(survives));
  const Labelling labelling = built.label(items);
  Block block;
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    block = built.index(labelling);
    EXPECT_TRUE(counted(built, labelling, block) == expected) << name_of(target);
  }
  return block.dense;
}

Dense expect_plain_sums(const NumberBaskets& baskets, const Choice& survives = always) {
  TestCorpus built(baskets, {}, 3);
  return expect_plain_sums(baskets, built, survives);
}

TEST(Kernels, DenseItems) {
  const Dense dense = expect_plain_sums(random_baskets(5000, 30, 40, 1));
  EXPECT_EQ(dense.items, 30);
  EXPECT_FALSE(dense.slabs.empty());
}

TEST(Kernels, DenseItemsInTablesOfPairs) {
  NumberBaskets baskets = random_baskets(30'000, 300, 5, 1);
  std::ranges::copy(random_baskets(5, 300, 200, 1), baskets.begin() + 298);
  const Dense dense = expect_plain_sums(baskets, [](std::uint32_t item) { return item % 3 != 0; });
  EXPECT_EQ(dense.pair_tables.size(), 2 * pairs_before(200));
}

TEST(Kernels, SparseItemsInShortBaskets) {
  EXPECT_EQ(expect_plain_sums(random_baskets(1500, 5000, 12, 1)).items, 0);
}

TEST(Kernels, DenseAndSparseItemsInLongBasketsWithSomeDropped) {
  const Dense dense = expect_plain_sums(random_baskets(60, 8000, 200, 6),
                                        [](std::uint32_t item) { return item % 5 != 0; });
  EXPECT_GT(dense.items, 0);
  EXPECT_LT(dense.items, 1000);
}

TEST(Kernels, CountersOfEveryWidthForItemsInFocus) {
  NumberBaskets baskets = random_baskets(2000, 200, 6, 3);
  baskets.insert(baskets.end(), 70000, {0, 1, 7});
  TestCorpus built(baskets);
  built.parameters.focus = {"0", "150", "2", "7"};
  expect_plain_sums(baskets, built);
}

TEST(Kernels, LabelsBeyondSixteenBits) {
  NumberBaskets baskets = random_baskets(20, 70000, 130, 1);
  for (std::uint32_t item = 0; item < 70000; item += 2) baskets.push_back({item, item + 1});
  expect_plain_sums(baskets);
}

TEST(Kernels, SignedProducts) {
  const NumberBaskets baskets = random_baskets(400, 300, 40, 2);
  TestCorpus built(baskets, kMatrixEntries);
  expect_plain_sums(baskets, built);
}

TEST(Kernels, ACutLeavesOutLightPairsUnlessTheyAreWatched) {
  const NumberBaskets baskets = random_baskets(700, 3000, 24, 5);
  for (const PairKind kind : {PairKind{}, kMatrixEntries}) {
    TestCorpus built(baskets, kind);
    const Labelling labelling = built.label(items_above(0, built.corpus, built.threads));
    const auto is_watched = [](PairKey key) { return mix(key) % 4 == 0; };
    CollectingSelector selector;
    selector.least_wanted = 6.5;
    Sums expected = plain_sums(baskets, built);
    for (const auto& [key, sum] : expected) {
      const Label a = labelling.label_of(first_item(key));
      const Label b = labelling.label_of(second_item(key));
      if (is_watched(key)) selector.watched_by_row[std::max(a, b)].push_back(std::min(a, b));
    }
    for (auto& [row, columns] : selector.watched_by_row) std::ranges::sort(columns);
    EXPECT_GT(std::erase_if(
                  expected,
                  [&](auto sum) { return std::abs(sum.second) <= 6 && !is_watched(sum.first); }),
              100U);
    for (const SimdTarget target : supported_simd_targets()) {
      use_simd_target(target);
      const Block block = built.index(labelling);
      EXPECT_EQ(block.dense.items > 0, !kind.indexed);
      EXPECT_TRUE(counted(built, labelling, block, selector) == expected) << name_of(target);
    }
  }
}

}  // namespace
}  // namespace crop::internal
