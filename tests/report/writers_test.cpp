#include <gmock/gmock.h>

#include "report/escape.hpp"
#include "report/write_report.hpp"
#include "support/folder.hpp"

namespace crop::internal {
namespace {

using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

Report report_of(const std::vector<Row>& rows) {
  Report report;
  report.answer.for_each_row = [rows](const RowVisitor& visit) {
    for (const Row& row : rows) visit(row);
  };
  report.answer.row_count = rows.size();
  report.answer.unlisted_upper = 2;
  report.baskets = 8;
  report.question.population = 8;
  report.pairs_seen = 6;
  return report;
}

Report product_of(const std::vector<Row>& rows, bool integer) {
  Report report = report_of(rows);
  report.question.kind = kMatrixEntries;
  report.rows = 3;
  report.columns = 12;
  report.integer = integer;
  return report;
}

std::string written(const Report& report, std::string_view format) {
  const Folder folder;
  Output output = Output::file(folder / "out");
  write_report(report, format_named(format).value(), output);
  output.commit();
  return folder.read("out");
}

std::string escaped(void (*append)(std::string_view, std::string&), std::string_view text) {
  std::string out;
  append(text, out);
  return out;
}

constexpr Row kTightRow{"a", "b", {3, 3}, 0, {5, 5}, {4, 4}, true};

TEST(Escape, SpellsOutControlCodesAndBrokenText) {
  const std::string text = "é\t\n\r\x1b\x7f\u009b\u2028\\\"<\xff\xe2\x80";
  EXPECT_EQ(escaped(append_tsv_cell, text), R"(é\t\n\r\x1b\x7f\u009b\u2028\\"<\xff\xe2\x80)");
  EXPECT_EQ(terminal_text(text), R"(é\t\n\r\x1b\x7f\u009b\u2028\"<\xff\xe2\x80)");
  EXPECT_EQ(escaped(append_csv_cell, text),
            "\"é\t\n"
            R"(\r\x1b\x7f\u009b\u2028\""<\xff\xe2\x80")");
  EXPECT_EQ(escaped(append_json_string, text),
            R"("é\t\n\r\u001b\u007f\u009b\u2028\\\"<\ufffd\ufffd\ufffd")");
  EXPECT_EQ(escaped(append_script_string, "</script>"), R"("\u003c/script\u003e")");
  EXPECT_EQ(terminal_text("a\u202eb\u202c"), R"(a\u202eb\u202c)");
}

TEST(Escape, GuardsFormulasButNotNumbers) {
  for (const std::string text : {"=1+1", "+x", "-2+3", "@SUM(A1)", " =1", "\tx", "-", "-inf"}) {
    EXPECT_EQ(escaped(append_csv_cell, text), "\"'" + text + '"');
  }
  for (const std::string text : {"-5", "+4", "-1.5e-3", "-.5", "a=b", "baker's yeast"}) {
    EXPECT_EQ(escaped(append_csv_cell, text), text);
  }
}

TEST(Formats, AreKnownByNameAndExtension) {
  EXPECT_EQ(format_for_path("a.b/Top.CSV"), ReportFormat::kCsv);
  EXPECT_EQ(format_for_path("live.jsonl"), ReportFormat::kJson);
  EXPECT_FALSE(format_for_path("a.csv/top"));
  EXPECT_FALSE(format_for_path("json"));
  EXPECT_FALSE(format_named("htm"));
}

TEST(Writers, ShowPairsAsTheInterfaceHasThem) {
  Report report = report_of({kTightRow, {"1,5", "x", {0, 1e15}, 0, {}, {}, false}});
  report.worker_pairs = {4, 2};
  EXPECT_EQ(written(report, "tsv"),
            "rank\titem_a\titem_b\tlower\tupper\tcertain\n"
            "1\ta\tb\t3\t3\tyes\n"
            "2\t1,5\tx\t0\t1000000000000000\tno\n");
  EXPECT_EQ(written(report, "csv"),
            "rank,item_a,item_b,lower,upper,certain\n"
            "1,a,b,3,3,yes\n"
            "2,\"1,5\",x,0,1000000000000000,no\n");
  EXPECT_EQ(written(report, "json"),
            R"({"baskets": 8, "pairs_seen": 6, "passes": 1, "exact": false, "complete": true, )"
            R"("unlisted_upper": 2, "worker_pairs": [4, 2], "pairs": [)"
            R"({"item_a": "a", "item_b": "b", "lower": 3, "upper": 3, "certain": true}, )"
            R"({"item_a": "1,5", "item_b": "x", "lower": 0, "upper": 1000000000000000, )"
            R"("certain": false}]})"
            "\n");
  EXPECT_THAT(written(report_of({}), "json"), EndsWith("\"pairs\": []}\n"));
  EXPECT_THROW(written(report, "mtx"), UsageError);
}

TEST(Writers, AlignWideAndCombiningCharacters) {
  Report report = report_of({kTightRow, {"寿司寿司", "e\u0301", {2, 2}, 0, {2, 2}, {8, 8}, false}});
  report.measures = {Measure::kLift};
  EXPECT_EQ(written(report, "table"),
            "rank  item_a    item_b  lower  upper  certain      lift\n"
            "   1  a         b           3      3  yes      1.200000\n"
            "   2  寿司寿司  e\u0301           2      2  no       1.000000\n");
}

TEST(Writers, AddBoundsOfMeasuresOnlyWhereOneIsNotTight) {
  Report report = report_of({kTightRow});
  report.measures = {Measure::kLift, Measure::kConfidence, Measure::kLift};
  EXPECT_THAT(written(report, "csv"),
              EndsWith("certain,lift,confidence,confidence_reverse\n1,a,b,3,3,yes,1.2,0.6,0.75\n"));

  report = report_of({{"a", "b", {0, 4}, 1.5, {4, 4}, {4, 4}, false}});
  report.measures = {Measure::kPmi};
  report.has_estimate = true;
  EXPECT_THAT(written(report, "csv"),
              EndsWith("certain,estimate,pmi,pmi_lower,pmi_upper\n1,a,b,0,4,no,1.5,-inf,-inf,1\n"));
  EXPECT_THAT(written(report, "json"),
              HasSubstr(R"("pmi": null, "pmi_lower": null, "pmi_upper": 1})"));
}

TEST(Writers, PutNewerMeasuresAfterTheBoundsOfTheOlder) {
  Report report = report_of({{"a", "b", {2, 4}, 0, {4, 4}, {4, 4}, false}});
  report.measures = {Measure::kLift, Measure::kConviction};
  EXPECT_THAT(written(report, "csv"),
              EndsWith("certain,lift,lift_lower,lift_upper,conviction,conviction_reverse,"
                       "conviction_lower,conviction_upper,conviction_reverse_lower,"
                       "conviction_reverse_upper\n1,a,b,2,4,no,1,1,2,1,1,1,inf,1,inf\n"));
}

TEST(Writers, SayWhatWasCountedAfterTheRows) {
  Report report = report_of({});
  report.question.kind = {.directed = true, .window = 3};
  EXPECT_THAT(written(report, "json"),
              EndsWith(R"("pairs": [], "window": 3, "directed": true, "weights": false, )"
                       R"("values": false, "population": 8})"
                       "\n"));
}

TEST(Writers, ShowValuesInPlainDigitsWithTheirCosine) {
  Report report = report_of({{"a", "b", {-1e20, -1e20}, -1e20, {4e20, 4e20}, {1e20, 1e20}, true}});
  report.question.kind.weighted = true;
  report.measures = {Measure::kCosine};
  const std::string value = "-1" + std::string(20, '0');
  EXPECT_THAT(written(report, "csv"), EndsWith("certain,value,cosine\n1,a,b," + value + "," +
                                               value + ",yes," + value + ",-0.5\n"));
}

TEST(Writers, ShowAProductWithItsValues) {
  const Report real = product_of({{"2", "11", {-0.30000000000000004, -0.0}, -0.1, {}, {}}}, false);
  EXPECT_EQ(written(real, "csv"),
            "rank,row,column,lower,upper,certain,value\n1,2,11,-0.30000000000000004,0,no,-0.1\n");
  EXPECT_THAT(written(real, "json"), HasSubstr(R"("entries": [{"row": 2, "column": 11, "lower")"));
  EXPECT_THAT(written(real, "mtx"), StartsWith("%%MatrixMarket matrix coordinate real general\n"));
  EXPECT_THAT(written(real, "mtx"), EndsWith("\n3 12 1\n2 11 -0.1\n"));

  const auto integer = [](double x) { return product_of({{"1", "1", {x, x}, x, {}, {}}}, true); };
  EXPECT_THAT(written(integer(1e18), "mtx"), HasSubstr(" integer "));
  EXPECT_THAT(written(integer(1e18), "mtx"), EndsWith("\n1 1 1000000000000000000\n"));
  EXPECT_THAT(written(integer(1e19), "mtx"), HasSubstr(" real "));
  EXPECT_THAT(written(integer(1e19), "tsv"), EndsWith("\t10000000000000000000\n"));
}

TEST(Writers, KeepNamesOutOfThePagesMarkup) {
  Report report = report_of({{"</script><b>", "{{data}}", {1, 1}, 0, {}, {}, true}});
  report.source = "<!--<b>";
  const std::string page = written(report, "html");
  EXPECT_THAT(page, HasSubstr(R"([1,"\u003c/script\u003e\u003cb\u003e","{{data}}",1,1,true]]})"));
  EXPECT_THAT(page, Not(HasSubstr("<b>")));
}

}  // namespace
}  // namespace crop::internal
