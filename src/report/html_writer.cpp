// The page is page/page.html, which draws itself from the JSON that is put into it here.
#include <fmt/format.h>

#include "report/escape.hpp"
#include "report/page.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

constexpr std::string_view kDataMark = "{{data}}";

// All of the page's data up to its rows.
std::string data_head(const Report& report, const std::vector<Column>& columns,
                      const CellWriter& cells) {
  const Question& question = report.question;
  std::string text = json_summary(report, cells) + R"("source": )";
  append_script_string(report.source, text);
  text += fmt::format(
      R"(, "product": {}, "shape": [{}, {}], "rank_by": "{}", "per_item": {}, "more_tie": {})",
      question.kind.indexed, report.rows, report.columns, name_of(question.rank_by),
      question.per_item, report.answer.more_tie);
  text += fmt::format(R"(, "directed": {}, "weighted": {}, "window": {})", question.kind.directed,
                      question.kind.weighted, question.kind.window);
  text += R"(, "columns": [)";
  for (const Column& column : columns) {
    append_script_string(column.name, text);
    text += ',';
  }
  text.back() = ']';
  return text + R"(, "rows": [)";
}

}  // namespace

std::uint64_t write_html(const Report& report, Output& output) {
  const std::vector<Column> columns = columns_of(report);
  const CellWriter cells(report, {append_script_string, true});
  const std::size_t mark = kPage.find(kDataMark);
  output.write(kPage.substr(0, mark));
  output.write(data_head(report, columns, cells));
  LineLayout layout = LineLayout::joined(columns.size(), "\n[", ',', "]");
  layout.between_rows = ",";
  const std::uint64_t rows = write_lines(report, columns, cells, layout, output);
  output.write(fmt::format("]{}}}", json_retraction(report, cells, rows)));
  output.write(kPage.substr(mark + kDataMark.size()));
  return rows;
}

}  // namespace crop::internal
