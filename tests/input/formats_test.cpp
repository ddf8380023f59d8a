// What each format makes of small files, and what is told from their content.
#include <gmock/gmock.h>

#include "input/reading.hpp"

namespace crop::internal {
namespace {

using testing::HasSubstr;
using Format = InputFormat;

struct Case {
  std::string text;
  std::string baskets;
  std::string format;
  std::string note;  // a part of it; empty if there must be none
  std::string warning;
  InputOptions options;
};

void expect_mention(const std::string& messages, const std::string& part) {
  EXPECT_THAT(messages, HasSubstr(part));
  EXPECT_EQ(messages.empty(), part.empty()) << messages;
}

void check(const std::vector<Case>& cases) {
  for (const Case& one : cases) {
    for (const std::size_t chunk_bytes : {std::size_t{3}, 64 * kKiB}) {
      SCOPED_TRACE(fmt::format("chunks of {}: {:.200}", chunk_bytes, one.text));
      const Result result = read_text(one.text, one.options, chunk_bytes);
      EXPECT_EQ(result.error, "");
      EXPECT_EQ(result.baskets, one.baskets);
      EXPECT_THAT(result.description, HasSubstr("(" + one.format));
      expect_mention(result.notes, one.note);
      expect_mention(result.warnings, one.warning);
    }
  }
}

struct Refusal {
  std::string text;
  std::string error;
  InputOptions options;
};

void check_refused(const std::vector<Refusal>& refusals) {
  for (const Refusal& one : refusals) {
    for (const std::size_t chunk_bytes : {std::size_t{3}, 64 * kKiB}) {
      EXPECT_THAT(read_text(one.text, one.options, chunk_bytes).error, HasSubstr(one.error))
          << one.text.substr(0, 200);
    }
  }
}

TEST(Fimi, ReadsNumbersAndWords) {
  check({
      {"p q p\nq p\nr r", "p|q/q|p/r", "fimi"},
      {"1 2 \n\n  2\t1\r\n", "1|2/2|1", "fimi"},
      {"7 4000000000 18446744073709551616\n0 7", "7|4000000000|18446744073709551616/0|7", "fimi"},
      {"01 1\n", "01|1", "fimi"},
      {"1 2\r3 4\r", "1|2/3|4", "fimi"},
      {"1 2\r\n3 4\r\n\x1A", "1|2/3|4", "fimi"},
      {"", "", "fimi"},
      {" \n\n", "", "fimi"},
      {"a\nb\n#\n", "a/b/#", "fimi"},
      {"a,b c\n", "a,b|c", "fimi", "", "", {.format = Format::kFimi}},
  });
}

TEST(Fimi, HasCommentsAndTitlesOnlyAmongNumbers) {
  check({
      {"# note\n% note\n1 2\n", "1|2", "fimi"},
      {"# a, b, c\n1 2\n  @ x\n3 4\n", "1|2/3|4", "fimi"},
      {"1 2\n#note\n3 4\n", "1|2/3|4", "fimi", ":2: skipped as a comment"},
      {"#ai #ml\n#ml #ai @bob\n", "#ai|#ml/#ml|#ai|@bob", "fimi"},
      {"#ai #ml\n2024\n", "#ai|#ml/2024", "fimi"},
      {"# note\na b\n", "#|note/a|b", "fimi", "", "looks like a comment"},
      {"Sales 2024 export\n1 2\n1 2\n", "1|2/1|2", "fimi", ":1: skipped 'Sales 2024 export'"},
      {"Sales, 2024\n\n1 2\n1 3 4\n", "1|2/1|3|4", "fimi", "as a title"},
      {"a b\n1 2 3\n", "a|b/1|2|3", "fimi", "", "", {.header = false}},
  });
}

TEST(Fimi, WarnsOfACountHeader) {
  const std::string rows = repeated("1 2 3\n", 3196);
  const std::string baskets = repeated("1|2|3/", 3195) + "1|2|3";
  check({
      {"3196 75\n" + rows, "3196|75/" + baskets, "fimi", "", "line 1 looks like a count header"},
      {"3196 75\n" + rows, baskets, "fimi", "", "", {.header = true}},
      {"3195 75\n" + rows, "3195|75/" + baskets, "fimi"},
      {"3 4\n1 2\n2 3 4\n1\n", "3|4/1|2/2|3|4/1", "fimi", "", "count header"},
  });
}

TEST(Fimi, ReadsSpmf) {
  check({
      {"1 -1 2 3 -1 -2\n4 -1 -2\n", "1|2|3/4", "fimi"},
      {"a -1 b -1 -2\n", "a|b", "fimi"},
      {"a -1\n-2 -3 b\n", "a|-1/-2|-3|b", "fimi"},
      {"@CONVERTED_FROM_TEXT\r\n@ITEM=1=oat, rolled\r\n@ITEM=2=a=b\r\n@ITEM=-1=|\r\n1 2 3\r\n",
       "oat, rolled|a=b|3", "fimi"},
      {"@ITEM=1=a\n1\n@ITEM=2=b\n1 2\n", "a/a|b", "fimi"},
      {"@ITEM=1=a\n2 4\n# 3\n@ITEM=3=c\n1 3\n", "2|4/a|c", "fimi"},
      {"@ITEM=1=a\n\uFEFF@ITEM=2=b\n\u00A0@ITEM=3\u00A0=\u00A0c\u00A0\n1 2 3\n", "a|b|c", "fimi"},
      {"@ITEM=1=caf\xE9\n1 2\n", "café|2", "fimi", "Windows-1252"},
      {"1 2:9:4 5\n", "1|2", "fimi"},
      {"10:30:15\n1|6\n", "10:30:15/1|6", "fimi", "", "", {.format = Format::kFimi}},
  });
  const std::string filler = repeated("1 2\n", 20000);
  check_refused({
      {"@ITEM=1=a\n@ITEM=1=b\n1\n", ":2: item 1 is already named 'a'"},
      {"@ITEM=1=a\n1 2\n@ITEM=2=b\n", ":3: item 2 is named after"},
      {"@ITEM=1=a\n" + filler + "@ITEM=2=b\n", "item 2 is named after"},
  });
  EXPECT_THAT(read_text(filler + "@ITEM=2=b\n").warnings, HasSubstr(":20001: item names"));
}

TEST(Baskets, ReadsCsv) {
  check({
      {"oat,fig,,\nfig, oat ,rye,\n", "oat|fig/fig|oat|rye", "baskets"},
      {"\"nuts, salted\",tea\nbaker's yeast,\"9\"\" tin\"\n",
       "nuts, salted|tea/baker's yeast|9\" tin", "baskets"},
      {"9\" tin,tea\n\"Best\" oat, \"a,b\" \n", "9\" tin|tea/\"Best\" oat|a,b", "baskets"},
      {"\"two\r\nlines\",a\r\nb,\"\"\r\n,,\r\n", "two\nlines|a/b", "baskets"},
      {"a\u00A0,\u00A0à\n", "a|à", "baskets"},
      {"nuts, salted;tea\nfig;tea;oat\n", "nuts, salted|tea/fig|tea|oat", "baskets"},
      {"whole milk\ttea\nfig\n", "whole milk|tea/fig", "baskets"},
      {"whole\u00A0milk,whole milk\n", "whole milk", "baskets"},
      {"a|b\nc|d|e\n", "a|b/c|d|e", "baskets"},
      {"sep=;\na,b;c\n", "a,b|c", "baskets"},
      {"\"whole milk\" \"tea\"\n\"fig\"\n", "whole milk|tea/fig", "baskets"},
      {"# note\n1,2\n% note\n2,3,4\n", "1|2/2|3|4", "baskets"},
      {"a:b\n", "a|b", "baskets", "", "", {.delimiter = ":"}},
      {"whole milk\n", "whole milk", "baskets", "", "", {.format = Format::kBaskets}},
      {"\"oat,fig\"\n\"oat,fig\"\n", "oat|fig/oat|fig", "list", "--list-column 1"},
      {"a,b;c\nd;e,f\n", "a,b|c/d|e,f", "baskets", "", "--delimiter"},
  });
}

TEST(Baskets, FindsItsDelimiterAfterManyLoneItems) {
  EXPECT_THAT(read_text(repeated("tea\n", 30000) + "a,b\nc,d,e\n").baskets,
              testing::EndsWith("tea/a|b/c|d|e"));
}

TEST(Baskets, TellsAHeaderFromABasket) {
  check({
      {"Item 1,Item 2,Item 3\na,b,\nc,,\n", "a|b/c", "baskets", "as a header"},
      {"Export\n\nItem 1,Item 2\na,b\nc\n", "a|b/c", "baskets", "as a title"},
      {"item1,item2\nitem3,item4\n", "item1|item2/item3|item4", "baskets"},
      {"tea\na,b\nc,d\n", "tea/a|b/c|d", "baskets"},
      {"Sales\n1,2\n3,4,5\n", "1|2/3|4|5", "baskets", "skipped 'Sales'"},
      {"TID,item1,item2\n1,a,b\n2,c\n", "a|b/c", "baskets", "left out column 1"},
      {"1,a,b\n2,c\n3,a,d\n", "1|a|b/2|c/3|a|d", "baskets", "", "--ignore-columns 1"},
      {"n,x,y\n2,a,b\n1,c,\n",
       "a|b/c",
       "baskets",
       "",
       "",
       {.header = true, .ignore_columns = {"1"}}},
      {"n,x,y\n2,a,b\n1,c,\n", "a|b/c", "baskets", "", "", {.ignore_columns = {"N"}}},
      {"7 1 2\n8  3\n", "1|2/3", "baskets", "", "", {.ignore_columns = {"1"}}},
  });
}

TEST(Baskets, RefusesBrokenQuotesAndOtherFormats) {
  check_refused({
      {"a,b\n\"c,d\ne,f\n", ":2: a quote in this row is never closed"},
      {"\"a,b\nc,d\n", ":1: a quote in this row is never closed"},
      {"a,b\n\"c,d\ne,\"f\"\n", ":2: a quote in this row is never closed"},
      {"a,b\n\"tin, 9\" red\",b\n", ":2: a quote in"},
      {"a,b\n\"" + repeated("c,d\n", 300000), "unless a quote in this row is never closed"},
      {"a,b\n\"x\ny\",z\nc," + std::string(70000, 'x') + "\n", ":4: an item is longer"},
      {"%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1\n", "crop multiply"},

  });
}

TEST(Long, GroupsRowsInAnyOrder) {
  const InputOptions as_long{.format = Format::kLong};
  check({
      {"order_id,product\n1,a\n2,a\n1,b\n2,b\n", "a|b/a|b", "long", "--basket-column order_id"},
      {"product;Order No\na;1\nb;1\n", "a|b", "long", "--basket-column 'Order No'"},
      {"order_id item_id\n1 5\n1 6\n2 5\n", "5/5|6", "long", "--basket-column"},
      {"o1,a\no2,a\no1,b\no2,b\no1,b\n", "a|b/a|b", "long", "", "", as_long},
      {"o1,a\no1,b\n,c\no2,\n,\n", "a|b", "long", "", ":3: skipped 2 incomplete rows", as_long},
      {"o1,\no1,a\no1,b\n", "a|b", "long", "", ":1: skipped 1 incomplete row", as_long},
      {"1,tag\n1,b\n", "b|tag", "long", "", "", as_long},
      {"Order No,sku\n1,a\n", "a", "long", "", "", {.basket_columns = {"order_no"}}},
      {"1  a\n 1 b \n", "a|b", "long", "", "", as_long},
      {"Report\nk,v\n1,a\nk,v\n1,b\n", "a|b", "long", "as a title", "", as_long},
      {"d,m,what\n1,2,a\n12,,b\n1,2,c\n2,1,a\n",
       "a/a|c",
       "long",
       "",
       "1 incomplete",
       {.basket_columns = {"m", "1"}}},
      {"Shop,\nmade,today\nqty,order,sku\n1,7,a\n1,7,b\n",
       "a|b",
       "long",
       "took 'sku'",
       "",
       {.basket_columns = {"order"}}},
  });
}

TEST(Long, NamesTheOptionThatSettlesIt) {
  check_refused({
      {"1,a\n2,a\n1,b\n2,b\n", "--basket-column"},
      {"order,sku,item\n1,a,x\n1,b,y\n", "--basket-column order --item-column sku"},
      {"k,v\n1,a\n",
       "no column is named 'id'; the header has 'k', 'v'",
       {.basket_columns = {"id"}}},
      {"1,a\n", "there is no column '3'", {.basket_columns = {"3"}}},
      {"1,a,b\n", "--item-column", {.basket_columns = {"1"}}},
      {"k,v\n1,a\n1,nuts, salted\n", ":3: this row has 3 cells", {.basket_columns = {"k"}}},
  });
  std::string numbers;
  for (int row = 0; row < 60; ++row) numbers += fmt::format("{} {}\n", 100 + row / 3, row % 7);
  EXPECT_THAT(read_text(numbers).warnings, HasSubstr("--basket-column"));
}

TEST(OneHot, ReadsEverySpelling) {
  check({
      {"u,v,w\n1,1,0\n1,1,1\n", "u|v/u|v|w", "onehot"},
      {"u;v\nTRUE;no\nYes;1.0\nFALSCH;0\n", "u/u|v", "onehot"},
      {"u\tv\tw\n1\t\t1\n\t1\t\n", "u|w/v", "onehot"},
      {"u v w\n1 1 0\n0 0 1\n", "u|v/w", "onehot"},
      {"Title\n,u,v\n0,1,0\n1,1,1\n", "u/u|v", "onehot", "left out column 1"},
      {"who,u,v\nann,1,0\nbob,1,1\n", "u/u|v", "onehot", "left out column 1"},
      {"u,v,Id\n1,0,7\n1,1,8\n",
       "u/u|v",
       "onehot",
       "left out column 3",
       "",
       {.format = Format::kOneHot}},
      {"u,v\n1.000e+00,0E+00\n", "u", "onehot"},
      {"0,1,2\n1,1,0\n0,1,1\n", "0|1/1|2", "onehot"},
      {"1,1,0\n0,1,1\n", "1|2/2|3", "onehot", "without a header"},
      {"1 1 0\n0 1 1\n", "1|2/2|3", "onehot", "without a header"},
      {"u,v\nx,\nt,?\n", "u/u", "onehot", "dropped 1 cell", "", {.format = Format::kOneHot}},
      {"u,sum,v\n1,2,1\n", "u|v", "onehot", "", "", {.ignore_columns = {"sum"}}},
      {"0 1\n0 1\n", "0|1/0|1", "fimi"},
  });
  check_refused({{"u,v,w,x\n1,0,0,1\n0,0,some,1\n",
                  ":3: column 'w' of a onehot table holds 'some'",
                  {.format = Format::kOneHot}}});
}

TEST(BagOfWords, MakesABasketOfEachDocument) {
  const std::string bag = "3\n3\n5\n1 1 2\n1 3 1\n\n3 1 0\n3 2 1\n3 3 9\n";
  const File names = file_of("oat\r\nwhole milk\r\nfig\r\n\r\n");
  const File titled = file_of("word\noat\nmilk\nfig\n");
  const File few = file_of("oat\n");
  check({
      {bag, "1|3/2|3", "bow"},
      {bag, "oat|fig/whole milk|fig", "bow", "", "", {.vocabulary_path = path_of(names)}},
      {bag, "word|milk/oat|milk", "bow", "", "4 lines", {.vocabulary_path = path_of(titled)}},
      {"3\n3\n5\n1 1 2 3\n", "3/3/5/1|2|3", "fimi"},
  });
  check_refused({
      {bag.substr(0, bag.size() - 6), "declares 5 entries, but has 4"},
      {bag.substr(0, bag.size() - 3), ":9: expected three whole numbers"},
      {"2\n2\n2\n2 1 1\n1 1 1\n", ":5: document 1 comes after document 2"},
      {"2\n2\n1\n1 3 1\n", ":4: word 3 is out of range", {.format = Format::kBagOfWords}},
      {"1 1 1\n", ":1: a bag of words starts with", {.format = Format::kBagOfWords}},
      {bag, ":5: word 3 has no name", {.vocabulary_path = path_of(few)}},
  });
}

TEST(Files, EachHasItsOwnLayout) {
  EXPECT_EQ(read_files({"a b", "", "c;d", "e f\ng"}).baskets, "a|b/c|d/e f/g");
  EXPECT_EQ(read_files({"x,y\na,b\n", "x,y\nc,d\n"}, {.header = true}).baskets, "a|b/c|d");
  const Result joined = read_files({"order_id,item\n1,a\n", "", "item;order_id\nb;1\n"});
  EXPECT_EQ(joined.baskets, "a|b");
  EXPECT_EQ(joined.description, "3 files (long)");
  EXPECT_THAT(read_files({"a,b\n", "order_id,item\n1,a\n"}).error, HasSubstr("--basket-column"));
}

TEST(Options, ThatContradictAreRefused) {
  for (const InputOptions& options : std::vector<InputOptions>{
           {.format = Format::kFimi, .basket_columns = {"1"}},
           {.format = Format::kFimi, .delimiter = ","},
           {.basket_columns = {"1"}, .item_columns = {"1"}},
           {.basket_columns = {"0"}},
           {.header = false, .ignore_columns = {"name"}},
           {.format = Format::kOneHot, .vocabulary_path = "words"},
           {.delimiter = "\""},
           {.encoding = "no-such-code"},
           {.paths = {"-", "-"}},
       }) {
    EXPECT_THROW(read_text("a b\n", options), UsageError);
  }
}

}  // namespace
}  // namespace crop::internal
