// crop::mine(), through the public header. The Arrow structures are those of any other user.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <random>
#include <set>
#include <thread>

#include "crop/crop.hpp"
#include "input/arrow/abi.hpp"
#include "support/folder.hpp"

namespace crop {
namespace {

using Baskets = std::vector<std::vector<std::string>>;
using Counts = std::map<std::pair<std::string, std::string>, double>;

Baskets skewed_baskets(std::size_t count) {
  std::mt19937 random(5);
  Baskets baskets(count);
  for (auto& basket : baskets) {
    for (std::size_t size = random() % 9; size > 0; --size)
      basket.push_back("item " + std::to_string(random() % (1 + random() % 300)));
  }
  return baskets;
}

Source source_of(const Baskets& baskets) {
  return Source::baskets([&baskets, next = std::size_t{0}](auto& basket) mutable {
    if (next < baskets.size()) basket = baskets[next];
    return next++ < baskets.size();
  });
}

Counts plain_counts(const Baskets& baskets, double least) {
  Counts counts;
  for (const auto& basket : baskets) {
    const std::set<std::string> items(basket.begin(), basket.end());
    for (auto a = items.begin(); a != items.end(); ++a) {
      for (auto b = std::next(a); b != items.end(); ++b) ++counts[{*a, *b}];
    }
  }
  std::erase_if(counts, [&](const auto& pair) { return pair.second < least; });
  return counts;
}

Counts counts_in(const Result& result) {
  Counts counts;
  const std::vector<double> lower = result.column("lower");
  for (std::size_t row = 0; row < result.size(); ++row)
    counts[{result.item_a(row), result.item_b(row)}] = lower[row];
  return counts;
}

TEST(Mine, IsExactInTheLeastMemory) {
  const Baskets baskets = skewed_baskets(50'000);
  const Result result = mine(source_of(baskets), {"--min-count", "9", "--memory=4M", "-j3"});
  EXPECT_TRUE(result.exact() && result.complete());
  EXPECT_GT(result.size(), 1000);
  EXPECT_EQ(counts_in(result), plain_counts(baskets, 9));
  EXPECT_EQ(result.unlisted_upper(), 8);
  EXPECT_THAT(result.column("certain"), testing::Each(1));
}

TEST(Mine, ReadsFilesAndProducts) {
  const internal::Folder folder;
  std::ofstream(folder / "a.csv") << "order,product\n1,tea\n2,tea\n1,jam\n2,jam\n3,egg\n";
  const Result pairs = mine(Source::files({folder / "a.csv"}), {"--measures", "lift"});
  EXPECT_EQ(counts_in(pairs), (Counts{{{"jam", "tea"}, 2}}));
  EXPECT_EQ(pairs.columns().back(), "lift");
  EXPECT_EQ(pairs.column("lift"), std::vector{1.5});
  EXPECT_THAT(pairs.notes(), testing::Contains(testing::HasSubstr("--basket-column order")));

  std::ofstream(folder / "a.mtx") << "%%MatrixMarket matrix array integer general\n2 1\n2\n-3\n";
  const Result product = mine(Source::product({folder / "a.mtx"}), {"--upper-triangle"});
  EXPECT_EQ(counts_in(product), (Counts{{{"0", "1"}, -6}}));
}

TEST(Mine, CountsByTime) {
  const internal::Folder folder;
  std::ofstream(folder / "a.csv") << "user,time,page\nu,0,a\nu,60,b\nu,7000,c\nu,7000,a\n";
  const auto counts_with = [&](const std::string& option) {
    return counts_in(
        mine(Source::files({folder / "a.csv"}), {"--basket-column=user", "--item-column=page",
                                                 "--time-column=time", "--time-format=s", option}));
  };
  EXPECT_EQ(counts_with("--session-gap=1m"), (Counts{{{"a", "b"}, 1}, {{"a", "c"}, 1}}));
  EXPECT_EQ(counts_with("--within=59s"), (Counts{{{"a", "c"}, 1}}));
  EXPECT_EQ(counts_with("--last=1h"), (Counts{{{"a", "c"}, 1}}));

  const Baskets baskets{{"a", "b"}, {"b", "c"}, {"c", "d"}};
  EXPECT_EQ(counts_in(mine(source_of(baskets), {"--last=2"})),
            (Counts{{{"b", "c"}, 1}, {{"c", "d"}, 1}}));
}

TEST(Mine, GivesGroupsAndChance) {
  const internal::Folder folder;
  std::ofstream(folder / "a.csv")
      << "Store;Order;Item\nN;1;Tea\nN;2;jam\nS;1;tea\nS;2;egg\nS;3;TEA\n";
  const Result result = mine(
      Source::files({folder / "a.csv"}),
      {"--basket-column=Order", "--item-column=Item", "--fold-case", "--by=Store", "--negative"});
  EXPECT_EQ(counts_in(result), (Counts{{{"jam", "tea"}, 0}, {{"egg", "tea"}, 0}}));
  EXPECT_EQ(result.group(0) + result.group(1), "NS");
  EXPECT_EQ(result.column("p"), (std::vector{0.5, 0.33333333333}));
  EXPECT_EQ(result.column("rank"), (std::vector{1.0, 1.0}));
  EXPECT_THROW(result.column("group"), UsageError);
}

TEST(Mine, TakesAndGivesArrow) {
  const Result first =
      mine(source_of(skewed_baskets(3000)), {"--per-item=4", "--grouped", "--measures=cosine"});
  std::map<std::string, std::vector<std::string>> partners;
  for (std::size_t row = 0; row < first.size(); ++row)
    partners[first.item_a(row)].push_back(first.item_b(row));
  Baskets baskets;
  for (const auto& [item, basket] : partners) baskets.push_back(basket);

  ArrowArrayStream stream{};
  first.to_arrow(&stream);
  const Result second = mine(Source::arrow(&stream), {"--basket-column=item_a", "--where=cosine>0",
                                                      "--item-column=item_b", "--min-count=1"});
  EXPECT_EQ(stream.release, nullptr);
  EXPECT_EQ(counts_in(second), plain_counts(baskets, 1));
}

TEST(Mine, CallsBackOnTheCallingThreadAndStopsWhenThatThrows) {
  const auto caller = std::this_thread::get_id();
  const Source endless = Source::baskets([&](std::vector<std::string>& basket) {
    basket = {"a", "b"};
    return std::this_thread::get_id() == caller;
  });
  const auto give_up = [](const Progress& progress) { throw progress; };
  EXPECT_THROW(mine(endless, {"--one-pass"}, {give_up, {}}), Progress);
  std::vector<double> counts;
  const auto watch = [&](const Result& result) {
    counts.push_back(result.column("lower").at(0));
    if (counts.size() == 2) throw std::range_error("enough");
  };
  EXPECT_THROW(mine(endless, {"--every=10"}, {{}, watch}), std::range_error);
  EXPECT_THAT(counts, testing::ElementsAre(10, 20));
}

TEST(Mine, TellsWrongUsageFromBadInput) {
  const Baskets baskets{{"a", "b"}, {"\xFF"}};
  EXPECT_THROW(mine(source_of(baskets), {"--grouped"}), UsageError);
  EXPECT_THROW(mine(source_of(baskets), {"--help"}), UsageError);
  EXPECT_THROW(mine(Source::files({})), UsageError);
  EXPECT_THAT([&] { mine(source_of(baskets)); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("the baskets:2: a string is not")));
  const Result result = mine(source_of({{"a", "b"}}));
  EXPECT_THROW(result.column("lift"), UsageError);
  EXPECT_THROW(result.item_a(1), UsageError);
}

}  // namespace
}  // namespace crop
