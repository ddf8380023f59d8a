#include <gmock/gmock.h>

#include "detection/sampled.hpp"

namespace crop::internal::detection {
namespace {

TEST(Profile, GivesEachColumnAKind) {
  const Sampled sampled(rows_of("id,order,day,paid,price,size,name,tags,none\n", 40, [](int at) {
    return fmt::format("{},K{},2024-05-{:02},{},{}.5,{},{}{},{},", at, at / 2, 1 + at / 2, at % 2,
                       at * at, at % 2 == 0 ? "s" : "m", static_cast<char>('a' + at % 20),
                       static_cast<char>('a' + at / 20), at % 2 == 0 ? "a|b" : "b|c");
  }));
  std::vector<std::string_view> kinds;
  for (const std::size_t at : sampled.table.columns)
    kinds.push_back(name_of(sampled.table[at].kind));
  EXPECT_THAT(kinds, testing::ElementsAre("row number", "repeating id", "date", "flag", "number",
                                          "few values", "name", "list", "empty"));
  EXPECT_TRUE(sampled.table[1].is_grouped());
  EXPECT_FALSE(sampled.table[5].is_grouped());
}

TEST(Profile, LeavesOutMissingCells) {
  EXPECT_EQ(Sampled("a,NA\nb,\nc,d").table[1].filled, 1);
  EXPECT_EQ(Sampled("a,NA\nb,\nc,d", {.missing = {{"d"}}}).table.profile.cells_of(1)[0], "NA");
}

TEST(Profile, TellsHowColumnsRelate) {
  const ColumnList all{0, 1, 2};
  const Sampled baskets("a,b,c\nc,a,b\nb,c,c");
  EXPECT_TRUE(baskets.table.profile.overlap(all));
  EXPECT_FALSE(baskets.table.profile.are_in_order(all));
  EXPECT_EQ(baskets.table.profile.rows_with_repeats(all), 1);
  EXPECT_LT(baskets.table.profile.bias(all), 1);
  const Sampled attributes(
      rows_of("", 20, [](int at) { return std::string(at % 2 == 0 ? "a,b,c" : "d,b,e"); }));
  EXPECT_TRUE(attributes.table.profile.are_apart(all));
  EXPECT_TRUE(attributes.table.profile.are_in_order(all));
  EXPECT_EQ(attributes.table.profile.distinct_pairs(0, 2), 2);
  EXPECT_GT(attributes.table.profile.bias(all), kClearBias);
}

TEST(ListShape, IsFirmWherePartsRecurInAnyPlace) {
  const auto shape_of = [](const std::vector<std::string_view>& cells) {
    return list_shape(cells);
  };
  EXPECT_EQ(shape_of({"tea", "jam"}).sign, Sign::kNone);
  EXPECT_EQ(shape_of({"nuts, salted", "tea, green"}).sign, Sign::kSplits);
  EXPECT_EQ(shape_of({"Oslo, Norway", "Bergen, Norway"}).sign, Sign::kRecurs);
  EXPECT_EQ(shape_of({"tea, jam", "jam, fig"}).sign, Sign::kFirm);
  EXPECT_EQ(shape_of({"WrappedArray(oat, fig)", "WrappedArray(rye)"}).sign, Sign::kFirm);
  EXPECT_EQ(shape_of({"{\"a\": 1, \"b\": 2}"}).sign, Sign::kNone);
  EXPECT_TRUE(shape_of({"1× Tea, 2× Jam", "2 x Tea"}).has_quantities);
  EXPECT_FALSE(shape_of({"2 x 4 board, nails", "nails, glue"}).has_quantities);
}

TEST(ColumnNames, TheLastTellingWordCounts) {
  EXPECT_EQ(meaning_of("order_item_price").topic, Topic::kAmount);
  EXPECT_EQ(meaning_of("Product title").topic, Topic::kItem);
  EXPECT_EQ(meaning_of("saleid").topic, Topic::kBasket);
  EXPECT_TRUE(meaning_of("InvoiceNo").names_id());
  EXPECT_FALSE(meaning_of("order").names_id());
  EXPECT_FALSE(meaning_of("/cart").names_basket());
  EXPECT_TRUE(meaning_of("Tags").is_list);
  EXPECT_TRUE(name_ends_of_edge("source_id", "target_id"));
  EXPECT_TRUE(name_ends_of_edge("item_a", "item_b"));
  EXPECT_FALSE(name_ends_of_edge("ua", "ub"));
}

}  // namespace
}  // namespace crop::internal::detection
