#include <gtest/gtest.h>

#include <map>
#include <random>

#include "sort/best_of.hpp"
#include "sort/external_sort.hpp"
#include "sort/in_order.hpp"
#include "sort/record_buffer.hpp"

namespace crop::internal {
namespace {

// Words of very different sizes, many of them equal.
std::vector<Words<2>> random_words(std::size_t count) {
  std::mt19937_64 random(count);
  std::vector<Words<2>> records(count);
  for (Words<2>& record : records)
    record = {random() >> random() % 64 >> 40, random() >> random() % 64};
  return records;
}

TEST(SortWords, AgreesWithTheStandardSort) {
  ThreadPool pool(3);
  for (const std::size_t count : {0, 1, 17, 3000, 30000}) {
    std::vector<Words<2>> records = random_words(count);
    std::vector<Words<2>> expected = records;
    std::ranges::sort(expected, WordsBefore());
    sort_words(std::span(records), count % 2 == 0 ? &pool : nullptr);
    EXPECT_TRUE(records == expected) << count;
  }
}

TEST(ExternalSort, MergesLanesAndRunsOfWords) {
  std::vector<Words<2>> records = random_words(20000);
  ThreadPool pool(2);
  for (const std::size_t memory : {12 * kKiB, 100 * kKiB, kMiB}) {
    ExternalSort<WordBuffer<2>> sorter({.memory = memory, .lanes = 3, .pool = &pool});
    for (const Words<2>& record : records) sorter.add(record, record[1] % 3);
    sorter.rewind();
    std::vector<Words<2>> read;
    while (const Words<2>* record = sorter.next()) read.push_back(*record);
    std::vector<Words<2>> expected = records;
    sort_words(std::span(expected));
    EXPECT_TRUE(read == expected) << memory;
  }
}

TEST(BestOf, KeepsTheFirstAndLosesEachOtherOnce) {
  for (const std::size_t keep : {1, 5, 32, 33, 400, 2000}) {
    std::vector<std::size_t> values(1000);
    std::iota(values.begin(), values.end(), 0);
    std::ranges::shuffle(values, std::mt19937(keep));
    BestOf<std::size_t> best(keep);
    std::vector<std::size_t> lost;
    const auto lose = [&](std::size_t value) { lost.push_back(value); };
    for (const std::size_t value : values) {
      best.admits(value) ? static_cast<void>(best.add(value, lose)) : lose(value);
    }
    const std::span<const std::size_t> kept = best.best(lose);
    EXPECT_EQ(kept.size(), std::min(keep, values.size()));
    std::ranges::sort(lost);
    lost.insert(lost.begin(), kept.begin(), kept.end());
    std::ranges::sort(values);
    EXPECT_EQ(lost, values);
  }
}

TEST(InOrder, FinishesPiecesAsTheyWereTakenUntilOneSaysNoOrThrows) {
  ThreadPool pool(4);
  std::vector<int> held(pool.size());
  std::vector<int> finished;
  int next = 0;
  int failing = -1;
  const OrderedSteps steps{
      .take = [&](std::size_t thread) { return (held[thread] = next++) < 500; },
      .work =
          [&](std::size_t thread, const auto& /*finish_early*/) {
            if (held[thread] == failing) throw std::runtime_error("failed");
          },
      .finish =
          [&](std::size_t thread) {
            finished.push_back(held[thread]);
            return held[thread] != 300;
          }};
  EXPECT_FALSE(run_in_order(pool, steps));
  std::vector<int> expected(301);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(finished, expected);
  EXPECT_TRUE(run_in_order(pool, steps));
  next = 0;
  failing = 100;
  EXPECT_THROW(run_in_order(pool, steps), std::runtime_error);
}

struct SorterCase {
  std::size_t memory;
  std::uint64_t keep;
  std::size_t longest_value;
};

class Sorter : public testing::TestWithParam<SorterCase> {};

TEST_P(Sorter, GivesTheFirstRecordsInOrderAndAccountsForTheRest) {
  const SorterCase test = GetParam();
  std::map<std::string, std::string> added;
  std::map<std::string, std::string> dropped;
  ExternalSort<RecordBuffer> sorter({test.memory, test.keep}, [&](const Record& record) {
    EXPECT_TRUE(dropped.emplace(record.key, record.value).second);
  });
  std::mt19937 random(3);
  for (int batch = 0; batch < 3; ++batch) {
    for (int i = 0; i < 3000; ++i) {
      // Few different bytes, so that keys share long prefixes and end in zeros.
      std::string key(random() % 2 * 12, 'k');
      for (auto size = random() % 12; size > 0; --size) key += "\0\1\xff"[random() % 3];
      const std::string value(random() % (i % 500 == 499 ? test.longest_value : 20),
                              static_cast<char>(i));
      if (added.emplace(key, value).second) sorter.add({key, value});
    }
    for (int replay = 0; replay < 2; ++replay) {
      sorter.rewind();
      auto expected = added.begin();
      std::uint64_t read = 0;
      while (const Record* record = sorter.next()) {
        while (read >= test.keep && dropped.contains(expected->first)) ++expected;
        ASSERT_TRUE(record->key == expected->first && record->value == expected->second) << read;
        ++expected;
        ++read;
      }
      ASSERT_GE(read, std::min<std::uint64_t>(test.keep, added.size()));
      ASSERT_EQ(read + dropped.size(), added.size());
    }
  }
  EXPECT_EQ(dropped.empty(), test.keep == UINT64_MAX);
}

INSTANTIATE_TEST_SUITE_P(Budgets, Sorter,
                         testing::Values(SorterCase{kMiB, UINT64_MAX, 20}, SorterCase{kMiB, 1, 20},
                                         SorterCase{kMiB, 700, 20}, SorterCase{16 * kKiB, 100, 20},
                                         SorterCase{16 * kKiB, 700, 20},
                                         SorterCase{16 * kKiB, UINT64_MAX, 20},
                                         SorterCase{0, UINT64_MAX, 20},
                                         SorterCase{32 * kKiB, UINT64_MAX, 300 * kKiB}));

}  // namespace
}  // namespace crop::internal
