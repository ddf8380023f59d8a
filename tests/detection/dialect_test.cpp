#include "input/detection/dialect.hpp"

#include <gmock/gmock.h>

#include "detection/sampled.hpp"

namespace crop::internal::detection {
namespace {

using Kind = TextDialect::Kind;

TextDialect dialect_of(const std::string& text, const InputOptions& options = {}) {
  const std::string chunk = "\n" + text + "\n";
  const std::string_view rows = std::string_view(chunk).substr(1);
  return find_dialect(rows, sample_lines(rows), options);
}

std::string separator_of(const std::string& text) {
  const TextDialect dialect = dialect_of(text);
  return dialect.kind == Kind::kWords || dialect.kind == Kind::kWordColumns
             ? "words"
             : dialect.cells.separator;
}

TEST(Dialect, AnyMarkWhoseUseIsRegularSeparates) {
  for (const std::string mark :
       {",", ";", "\t", "|", ":", "$", "^", "~", "§", "¦", "\x01", "#", "*"}) {
    EXPECT_EQ(
        separator_of(fmt::format("case{0}event\n1{0}Dry mouth\n1{0}Rash\n2{0}Pain in arm", mark)),
        mark);
  }
  EXPECT_EQ(separator_of("oat^fig^rye\nfig\noat^rye"), "^");
  EXPECT_EQ(separator_of("id$pt\n1$Diabetes, type 2\n1$Rash, mild\n2$Cough"), "$");
  EXPECT_EQ(separator_of("1::20::5\n1::21::3"), "::");
  EXPECT_EQ(separator_of("sep=;\na,b;c"), ";");
}

TEST(Dialect, MarksInsideWordsDoNot) {
  for (const std::string text :
       {"size:s cap:x\nsize:m cap:b\nsize:s cap:b", "$AAPL $MSFT\n$IBM $AAPL", "09:30\n10:15",
        "a@x.org b@x.org\nb@x.org c@x.org", "/home /cart\n/home /help", "1 2\t3\n4\t5 6",
        "std::map std::set\nstd::set", "oat-milk fig\noat-milk rye"}) {
    EXPECT_EQ(separator_of(text), "words") << text;
  }
  EXPECT_EQ(separator_of("\"a;b;c\",d\n\"e;f\",g"), ",");
}

TEST(Dialect, ACloseCallNamesTheRival) {
  EXPECT_THAT(dialect_of("a,b;c\nd;e,f").doubt.value().options,
              testing::ElementsAre("--delimiter", ","));
  EXPECT_FALSE(dialect_of("1;a,b\n2;b,c").doubt);
}

TEST(Dialect, TheQuotesAreThoseThatLeaveNoCellBroken) {
  EXPECT_TRUE(dialect_of("id,title\n1,\"The \\\"Sea\\\", again\"").cells.has_backslashes);
  EXPECT_FALSE(dialect_of("id,path\n1,\"C:\\dir\\\"\n2,\"a, b\"").cells.has_backslashes);
  const std::string inches = "o\tname\tsku\n2\t\"Big mug\tM\n2\tTea\tT\n3\tPan 9\"\tP";
  EXPECT_EQ(dialect_of(inches).cells.quote, 0);
  EXPECT_EQ(dialect_of(inches, {.quote = '"'}).cells.quote, '"');
  EXPECT_EQ(dialect_of("o\tnote\tsku\n2\t\"two\nlines\"\tM").cells.quote, '"');
  EXPECT_EQ(dialect_of("'oat milk',fig\nt,'?'").kind, Kind::kLooseQuotes);
  EXPECT_EQ(dialect_of("baker's yeast,fig\nfig,cook's salt").kind, Kind::kCsv);
}

TEST(Dialect, ARuleUnderAHeaderShowsAPrintedTable) {
  EXPECT_EQ(dialect_of(" o | i\n---+---\n 1 | a").kind, Kind::kPrintedTable);
  EXPECT_EQ(dialect_of("o  i\n-  ---\n1  a").kind, Kind::kPrintedTable);
  EXPECT_EQ(dialect_of("Sales\n-----\na,b\nb,c").kind, Kind::kCsv);
}

TEST(Dialect, SomeTextHasNoRows) {
  const auto topic_of = [](const std::string& text) {
    return dialect_of(text).doubt.value_or(Doubt{}).topic;
  };
  EXPECT_EQ(topic_of("The cat, the dog.\nA dog; a cat!"), "prose");
  EXPECT_EQ(topic_of("a.c\na.h\n\na.h\na.c"), "blocks");
  EXPECT_EQ(topic_of("10.0.0.1 - - [01/May/2024:10:00:00 +0000] \"GET / HTTP/1.1\" 200 5"), "log");
  EXPECT_EQ(topic_of("oat fig\n\nfig rye\noat"), "");
}

TEST(PlainLines, ATitleIsMostlyWordsOrStartsWithOne) {
  using Words = std::vector<std::string_view>;
  EXPECT_TRUE(is_title_of_numbers(Words{"2024", "sales"}));
  EXPECT_TRUE(is_title_of_numbers(Words{"Export", "2024", "5", "1"}));
  EXPECT_FALSE(is_title_of_numbers(Words{"1", "2", "x7"}));
  EXPECT_FALSE(is_title_of_numbers(Words{"1", "-1", "-2"}));
}

}  // namespace
}  // namespace crop::internal::detection
