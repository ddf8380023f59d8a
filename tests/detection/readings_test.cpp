#include <gmock/gmock.h>

#include "detection/sampled.hpp"

namespace crop::internal::detection {
namespace {

using testing::ElementsAre;

// "long 0>1", or "onehot -0" without column 0.
std::string shown(const Reading& reading) {
  std::string text(name_of(reading.format));
  if (!reading.items.empty())
    text += fmt::format(" {}>{}", fmt::join(reading.keys, ","), fmt::join(reading.items, ","));
  if (!reading.left_out.empty()) text += fmt::format(" -{}", fmt::join(reading.left_out, ","));
  return text;
}

// The best candidate, with a "?" if it is no clear winner.
std::string best_for(std::string_view text) {
  const Decision decision = decide(find_candidates(Sampled(text).table));
  return shown(decision.readings[0]) + (decision.asks ? "?" : "");
}

TEST(Candidates, Baskets) {
  EXPECT_EQ(best_for("a,b\nb,c,d\na"), "baskets");
  EXPECT_EQ(best_for("id,Item 1,Item 2\n1,a,b\n2,b,"), "baskets -0");
  EXPECT_EQ(best_for("source,target,weight\na,b,5\nb,c,2"), "baskets -2");
  EXPECT_EQ(best_for("u,v\n0,1\n0,2\n1,2\n0,1\n0,3"), "baskets");
  EXPECT_EQ(best_for("id,Summary,Labels,Labels\n1,It fails,ui,db\n2,It is slow,db,"),
            "baskets -0,1");
}

TEST(Candidates, Long) {
  EXPECT_EQ(best_for("item,order_id\na,1\nb,1"), "long 1>0");
  EXPECT_EQ(best_for("order,sku,item\n1,a,x\n1,b,y"), "long 0>1?");
  EXPECT_EQ(best_for("post,tag\n1,7\n1,8\n2,7"), "long 0>1?");
  EXPECT_EQ(best_for("gene,kind,sample\nA,x,S1\nA,y,S2\nB,x,S1\nC,x,S2"), "long 2>0");
  EXPECT_EQ(best_for("7,31,4,978300760\n7,52,5,978300761\n8,31,2,978300762"), "long 0>1");
  EXPECT_EQ(best_for("ID,SIGN1,VER1,SIGN2,VER2\n1,a,2.1,b,2.1\n1,c,2.1,,\n2,a,2.1,c,2.1"),
            "long 0>1,3");
}

TEST(Candidates, Lists) {
  EXPECT_EQ(best_for("id,tags\n1,a|b\n2,b|c"), "list >1");
  EXPECT_EQ(best_for("id,left,right\n1,a|b,x|y\n2,b|c,y|z"), "list >1?");
  EXPECT_EQ(best_for("order_id,product\n1,Shirt | blue\n1,Cap | red"), "long 0>1");
}

TEST(Candidates, OneHotAndCategories) {
  EXPECT_EQ(best_for("shop,oat,fig\ns1,1,0\ns2,1,1"), "onehot -0");
  EXPECT_EQ(
      best_for("site,Tiefe,Wärme,cod,ling,hake\nA,30,3.5,0,31,2\nB,38,4.1,9,0,0\nC,29,3.9,0,4,0"),
      "onehot -0,1,2?");
  EXPECT_EQ(best_for(rows_of("sky,wind,size\n", 40,
                             [](int at) {
                               return fmt::format("{},{},{}", at % 2 == 0 ? "sun" : "fog",
                                                  at % 3 == 0 ? "low" : "high",
                                                  at % 5 == 0 ? "low" : "high");
                             })),
            "categories");
}

TEST(Candidates, CompleteTheOptions) {
  const auto fits = [](std::string_view text, const Reading& told) {
    std::vector<std::string> all;
    for (const Reading& one : fit_options(Sampled(text, {.format = told.format}).table, told))
      all.push_back(shown(one));
    return all;
  };
  EXPECT_THAT(fits("qty,order,sku\n1,7,a", {.format = kLong, .keys = {1}}),
              ElementsAre("long 1>2"));
  EXPECT_THAT(fits("1,a,b\n1,c,d", {.format = kLong, .keys = {0}}),
              ElementsAre("long 0>1", "long 0>2"));
  EXPECT_THAT(fits("id,oat\n7,1\n8,0", {.format = kOneHot}), ElementsAre("onehot -0"));
}

TEST(Decide, ReadsOnlyAClearWinner) {
  EXPECT_FALSE(decide({{kLong, kNamed}, {kBaskets, kAlike}}).asks);
  EXPECT_FALSE(decide({{kBaskets, kLikely}}).asks);
  EXPECT_TRUE(decide({{kLong, kNamed}, {kList, kNamed}}).asks);
  EXPECT_TRUE(decide({{kLong, kPossible}, {kBaskets, kRemote}}).asks);
}

TEST(Decide, KeepsTheDoubtsThatBearOnTheWinner) {
  const Reading rival{.format = kLong, .score = kPossible, .doubts = kBaskets};
  EXPECT_TRUE(decide({{kBaskets, kLikely}, rival}).doubt);
  EXPECT_FALSE(decide({{kList, kShown}, rival}).doubt);
}

TEST(Decide, OffersNothingThatLacksAnOrderWhereThatCounts) {
  const Decision decision = decide({{kOneHot, kNamed}, {kLong, kNamed}}, true);
  ASSERT_EQ(decision.readings.size(), 1);
  EXPECT_EQ(decision.readings[0].format, kLong);
}

}  // namespace
}  // namespace crop::internal::detection
