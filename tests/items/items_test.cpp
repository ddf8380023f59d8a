#include <gmock/gmock.h>

#include <map>
#include <random>
#include <set>

#include "base/error.hpp"
#include "support/baskets.hpp"

namespace crop::internal {
namespace {

TEST(Item, EveryFormOfTheOrderAgrees) {
  const std::vector<std::string> sorted{"0",
                                        "00",
                                        "001",
                                        "01",
                                        "1",
                                        "2",
                                        "9",
                                        "010",
                                        "10",
                                        "4000000000",
                                        "999999999999999999",
                                        "18446744073709551616",
                                        "018446744073709551617",
                                        "#a",
                                        "-1",
                                        "1.5",
                                        "A",
                                        "a",
                                        std::string("a\0", 2),
                                        "ab",
                                        "abcdefg",
                                        "abcdefgh",
                                        "abcdefgi",
                                        "b",
                                        "é"};
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    for (std::size_t j = 0; j < sorted.size(); ++j) {
      SCOPED_TRACE(sorted[i] + " against " + sorted[j]);
      EXPECT_EQ(item_less(sorted[i], sorted[j]), i < j);
      if (i >= j) continue;
      std::string first;
      std::string second;
      append_sort_key(sorted[i], first);
      append_sort_key(sorted[j], second);
      EXPECT_LT(first + "\xff", second);
      const std::uint64_t prefix = order_prefix(sorted[i]);
      EXPECT_LE(prefix, order_prefix(sorted[j]));
      EXPECT_TRUE(prefix != order_prefix(sorted[j]) || (prefix & kVaguePrefix) != 0);
    }
  }
}

TEST(Dictionary, ThreadsAgreeOnIds) {
  Dictionary dictionary({});
  ThreadPool pool(4);
  std::vector<std::vector<ItemId>> ids(pool.size());
  const auto name = [](int i) { return std::string(i % 12, 'x') + std::to_string(i); };
  pool.run([&](std::size_t thread) {
    for (int i = 0; i < 20000; ++i) ids[thread].push_back(dictionary.intern(name(i)));
  });
  for (const auto& other : ids) EXPECT_EQ(other, ids[0]);
  Dictionary::Spelling spelling;
  for (int i = 0; i < 20000; ++i) ASSERT_EQ(dictionary.name(ids[0][i], spelling), name(i));
}

TEST(Dictionary, ForgettingKeepsTheOtherIdsAndFreesRoom) {
  Dictionary dictionary({.numbers = 10, .names = 2, .text_bytes = 100});
  const ItemId gone = dictionary.intern("forgotten name");
  const ItemId kept = dictionary.intern("a name that stays");
  EXPECT_THROW(dictionary.intern("third"), LimitError);
  dictionary.forget([&](ItemId id) { return id == gone; });
  EXPECT_EQ(dictionary.find("forgotten name"), std::nullopt);
  EXPECT_EQ(dictionary.find("a name that stays"), kept);
  EXPECT_EQ(dictionary.intern("third"), gone);
}

TEST(BasketWriter, DropsRepeatsAndEmptyBaskets) {
  Dictionary dictionary({});
  BasketWriter writer(dictionary, 3);
  writer.begin_chunk(100);
  for (const char* item : {"1", "01", "1", "4000000000"}) writer.add(item);
  writer.end_basket();
  writer.end_basket();
  writer.add("1");
  writer.end_basket();
  std::vector<Basket> baskets;
  append_baskets(writer, dictionary, baskets);
  EXPECT_EQ(baskets, (std::vector<Basket>{{"1", "01", "4000000000"}, {"1"}}));
  for (const char* item : {"a", "b", "c", "d"}) writer.add(item);
  EXPECT_THROW(writer.end_basket(), LimitError);
}

TEST(BasketWriter, TellsApartItemsWhoseIdsEndAlike) {
  Dictionary dictionary({.numbers = 1 << 20});
  const auto words_of = [&](BasketForm form) {
    BasketWriter writer(dictionary, 10, form);
    writer.begin_chunk(100);
    for (int basket = 0; basket < 2; ++basket) {
      for (const std::uint64_t item : {7, 7 + 65536, 7, 7 + 65536, 7 + 2 * 65536, 7})
        writer.add_number(item);
      writer.end_basket();
    }
    const auto second = writer.words().subspan(writer.words().size() / 2 + 1);
    EXPECT_TRUE(std::ranges::equal(second, writer.words().subspan(1, second.size())));
    std::vector<Place> places;
    for (const Place place : second) places.push_back(place - dictionary.origin() - 7);
    return places;
  };
  EXPECT_EQ(words_of({}), (std::vector<Place>{0, 65536, 2 * 65536}));
  EXPECT_EQ(words_of({.items = BasketForm::Items::kFirstAndLast}),
            (std::vector<Place>{kNotLast, 65536 | kNotLast, 65536 | kAgain, 2 * 65536, kAgain}));
}

TEST(BasketWriter, TakesWholeBasketsOnlyIfNoneRepeatsAnItem) {
  std::mt19937 random(6);
  Dictionary dictionary({.numbers = 1 << 20});
  BasketWriter writer(dictionary, 1000);
  ASSERT_TRUE(writer.admit_numbers((1 << 20) - 1));
  std::map<bool, int> times_taken;  // by whether they were sorted
  for (int trial = 0; trial < 4000; ++trial) {
    const bool are_sorted = trial % 2 == 0;
    const std::uint32_t items = trial % 8 < 2 ? 300 : 1 << 20;
    std::vector<std::uint32_t> values{7};  // of an earlier basket
    std::vector<std::uint32_t> ends{1};
    std::vector<std::uint32_t> words;
    bool has_repeat = false;
    for (std::size_t baskets = 1 + random() % 5; baskets > 0; --baskets) {
      std::vector<std::uint32_t> basket(1 + random() % 40);
      for (std::uint32_t& value : basket) value = random() % items;
      if (are_sorted) std::ranges::sort(basket);
      has_repeat |= std::set(basket.begin(), basket.end()).size() < basket.size();
      values.insert(values.end(), basket.begin(), basket.end());
      ends.push_back(values.size());
      words.push_back(basket.size());
      for (const std::uint32_t value : basket) words.push_back(dictionary.origin() + value);
    }
    writer.begin_chunk(words.size());
    const bool is_taken = writer.try_whole_baskets(values, writer.origin(), ends);
    ASSERT_FALSE(is_taken && has_repeat) << trial;
    ASSERT_THAT(writer.words(),
                testing::ElementsAreArray(words.data(), is_taken ? words.size() : 0));
    ASSERT_EQ(writer.baskets_in_chunk(), is_taken ? ends.size() - 1 : 0);
    times_taken[are_sorted] += is_taken ? 1 : 0;
  }
  EXPECT_GT(times_taken[true], 1000);
  EXPECT_GT(times_taken[false], 200);
}

TEST(BasketWriter, RoundsTheSumOfRepeatedValuesOnce) {
  Dictionary dictionary({});
  BasketWriter writer(dictionary, 10, {.has_weights = true, .has_values = true});
  writer.begin_chunk(200);
  for (const double value : {1e17, 1.0, -1e17}) writer.add_valued("a", value);
  writer.end_basket();
  EXPECT_EQ(writer.weights()[1], 1);
  EXPECT_FALSE(writer.has_summed_fractions());
  for (int row = 0; row < 100; ++row) writer.add_valued("a", 0.1);
  writer.end_basket();
  EXPECT_EQ(writer.weights()[3], 10);
  EXPECT_TRUE(writer.has_summed_fractions());
  EXPECT_EQ(writer.slack(), 0);
  for (const double value : {1000000.1, -1000000.0}) writer.add_valued("a", value);
  writer.end_basket();
  EXPECT_NEAR(writer.weights()[5], 0.1, writer.slack());
}

}  // namespace
}  // namespace crop::internal
