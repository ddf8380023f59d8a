#include <gmock/gmock.h>

#include "detection/sampled.hpp"

namespace crop::internal::detection {
namespace {

// "names/rows above the data"
std::string top_in(std::string_view text, const InputOptions& options = {}) {
  const TableSample sample = sample_of(text);
  const TableTop top = find_header(sample, {}, options);
  return fmt::format("{}/{}", fmt::join(top.header.value_or(SampleRow()).cells, "|"),
                     top.first_data);
}

TEST(Header, IsToldByItsWordsOrByItsContrast) {
  EXPECT_EQ(top_in("order_id,what\nx,a"), "order_id|what/1");
  EXPECT_EQ(top_in("Item 1,Item 2\na,b"), "Item 1|Item 2/1");
  EXPECT_EQ(top_in("k,v\n1,a\n1,b\n2,a"), "k|v/1");
  EXPECT_EQ(top_in("7,8,9\n1,1,0\n0,1,1"), "7|8|9/1");
  EXPECT_EQ(
      top_in(rows_of("sky,wind\n", 60,
                     [](int at) { return std::string(at % 2 == 0 ? "sun,weak" : "fog,calm"); })),
      "sky|wind/1");
}

TEST(Header, IsNoRowThatCouldBeABasket) {
  for (const char* text : {"oat,fig\nfig,rye\nrye,oat", "item1,item2\nitem3,item4", "1,2\n3,4\n5,6",
                           "order,item\nitem,tea\ntea,order"})
    EXPECT_EQ(top_in(text), "/0") << text;
}

TEST(Header, TheOptionsOverruleTheSigns) {
  EXPECT_EQ(top_in("oat,fig\nfig,rye", {.header = true}), "oat|fig/1");
  EXPECT_EQ(top_in("order_id,item\n1,a", {.header = false}), "/0");
}

TEST(Header, StandsUnderTitlesAndRemarks) {
  EXPECT_EQ(top_in("# made in May\nSales report\n\norder_id,item\n1,a\n1,b"), "order_id|item/3");
}

TEST(Header, GetsANameForAColumnOfRowNames) {
  EXPECT_EQ(top_in("oat,fig\n1,1,0\n2,0,1"), "|oat|fig/1");
}

TEST(Header, MayGoOnInFurtherRows) {
  EXPECT_EQ(top_in("id,Q1,Q2\nResponse,Any tea?,Any jam?\n1,1,0\n2,0,1"), "id|Q1|Q2/2");
  EXPECT_EQ(top_in("id,Fruit,,\n,fig,pear,plum\n1,fig,,\n2,,pear,plum"), "id|fig|pear|plum/2");
  EXPECT_EQ(top_in("sky,wind\ndiscrete,discrete\n,class\nsun,weak"), "sky|wind/3");
  EXPECT_EQ(top_in("order_id,item\n--------,----\n1,a\n1,b"), "order_id|item/2");
  EXPECT_EQ(top_in("order_id,item\nunknown,tea\n1,a\n2,b"), "order_id|item/1");
}

}  // namespace
}  // namespace crop::internal::detection
