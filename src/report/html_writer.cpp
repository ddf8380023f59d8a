// The page is page/page.html, which draws itself from the JSON that is put into it here.
#include <fmt/format.h>

#include "report/escape.hpp"
#include "report/page.hpp"
#include "report/presentation.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

constexpr std::string_view kDataMark = "{{data}}";

void append_script_list(std::initializer_list<std::string_view> texts, std::string& out) {
  if (!out.ends_with('[')) out += ',';
  for (const std::string_view& text : texts) {
    out += &text == texts.begin() ? '[' : ',';
    append_script_string(text, out);
  }
  out += ']';
}

// All of the page's data up to its rows.
std::string data_head(const Report& report, const std::vector<Column>& columns,
                      const CellWriter& cells) {
  const Question& question = report.question;
  std::string text = json_summary(report, cells) + R"("title": )";
  append_script_string(title_of(report), text);
  text += R"(, "source": )";
  append_script_string(source_of(report), text);
  if (report.time) text += fmt::format(R"(, "time": "{}")", *report.time);
  if (report.skipped) text += fmt::format(R"(, "skipped": {})", *report.skipped);
  text += fmt::format(
      R"(, "product": {}, "shape": [{}, {}], "rank_by": "{}", "per_item": {}, "more_tie": {})",
      question.kind.indexed, report.rows, report.columns, ranking_name(report), question.per_item,
      report.answer.more_tie);
  text += fmt::format(R"(, "directed": {}, "weighted": {}, "window": {})", question.kind.directed,
                      question.kind.weighted, question.kind.window);
  text += R"(, "settings": [)";
  for (const Setting& setting : report.settings)
    append_script_list({setting.option, setting.value, setting.help}, text);
  text += R"(], "meanings": [)";
  append_script_list({"count", meaning_of("count", report)}, text);
  for (const Column& column : columns)
    append_script_list({column.name, meaning_of(column.name, report)}, text);
  text += R"(], "columns": [)";
  for (const Column& column : columns) {
    append_script_string(column.name, text);
    text += ',';
  }
  text.back() = ']';
  return text + R"(, "rows": [)";
}

}  // namespace

std::uint64_t write_html(const Report& report, Output& output) {
  Report shown = report;
  // A low count means nothing by itself.
  if (shown.question.negative) shown.measures.push_back(Measure::kExpected);
  const std::vector<Column> columns = columns_of(shown);
  shown = turned_as_ranked(shown, columns);
  const CellWriter cells(shown, {append_script_string, true});
  const std::size_t mark = kPage.find(kDataMark);
  output.write(kPage.substr(0, mark));
  output.write(data_head(shown, columns, cells));
  LineLayout layout = LineLayout::joined(columns.size(), "\n[", ',', "]");
  layout.between_rows = ",";
  const std::uint64_t rows = write_lines(shown, columns, cells, layout, output);
  output.write("]" + json_retraction(shown, cells, rows));
  write_json_tests_and_groups(shown, append_script_string, output);
  output.write("}");
  output.write(kPage.substr(mark + kDataMark.size()));
  return rows;
}

}  // namespace crop::internal
