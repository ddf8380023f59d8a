#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "report/escape.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

std::string json_list(const std::vector<std::string>& names) {
  std::string text = "[";
  for (const std::string& name : names) {
    if (text.size() > 1) text += ", ";
    append_json_string(name, text);
  }
  return text + ']';
}

}  // namespace

std::string json_summary(const Report& report, const CellWriter& cells) {
  std::string text = fmt::format(
      R"({{"baskets": {}, "pairs_seen": {}, "passes": {}, "exact": {}, "complete": {}, )"
      R"("unlisted_upper": )",
      report.baskets, report.pairs_seen, report.passes, report.answer.exact, report.complete);
  cells.append_count(report.answer.unlisted_upper, text);
  text += ", ";
  if (report.worker_pairs)
    text += fmt::format(R"("worker_pairs": [{}], )", fmt::join(*report.worker_pairs, ", "));
  return text;
}

std::string json_counting(const Report& report) {
  const PairKind kind = report.question.kind;
  if (kind.indexed || kind == PairKind()) return {};
  return fmt::format(
      R"(, "window": {}, "directed": {}, "weights": {}, "values": {}, "population": {:.0f})",
      kind.window != 0 ? std::to_string(kind.window) : "null", kind.directed, kind.basket_weights,
      kind.weighted, report.question.population);
}

void write_json_tests_and_groups(const Report& report,
                                 void (*append_name)(std::string_view, std::string&),
                                 Output& output) {
  const Question& question = report.question;
  const auto figures = [&](bool has_population, double population, std::uint64_t tests) {
    return (has_population ? fmt::format(R"(, "population": {:.0f})", population) : "") +
           (question.fdr > 0 ? fmt::format(R"(, "tests": {})", tests) : "");
  };
  const bool is_plain = json_counting(report).empty();
  output.write(
      figures(report.has_own_population && is_plain, question.population, report.answer.tests));
  if (question.negative) output.write(R"(, "negative": true)");
  if (!report.answer.for_each_group) return;
  std::string_view separator;
  output.write(R"(, "groups": [)");
  report.answer.for_each_group([&](const Group& group) {
    std::string name;
    append_name(group.name, name);
    output.write(fmt::format(
        R"({}{{"group": {}, "baskets": {}{}}})", std::exchange(separator, ", "), name,
        group.baskets,
        figures(report.has_own_population || !is_plain, group.population, group.tests)));
  });
  output.write("]");
}

std::string json_retraction(const Report& report, const CellWriter& cells, std::uint64_t rows) {
  if (rows == report.answer.row_count) return {};
  std::string text = R"(, "exact": false, "complete": false, "unlisted_upper": )";
  cells.append_count(report.heaviest_possible(), text);
  return text;
}

std::uint64_t write_json(const Report& report, Output& output) {
  std::vector<Column> columns = columns_of(report);
  std::erase_if(columns, [](const Column& column) { return column.field == Column::Field::kRank; });
  const CellWriter cells(report, {append_json_string, true});
  output.write(json_summary(report, cells));
  output.write(report.question.kind.indexed ? R"("entries": [)" : R"("pairs": [)");

  LineLayout layout{{}, "}", ", "};
  for (const Column& column : columns) {
    layout.before_cells.push_back((&column == columns.data() ? "{\"" : ", \"") + column.name +
                                  "\": ");
  }
  const std::uint64_t rows = write_lines(report, columns, cells, layout, output);
  output.write("]");
  output.write(json_retraction(report, cells, rows));
  if (const SketchFilter& filter = report.sketch_filter; !filter.empty()) {
    output.write(fmt::format(R"(, "sketch_filter": {{"item": {}, "exclude": {}}})",
                             json_list(filter.items), json_list(filter.excluded)));
  }
  output.write(json_counting(report));
  if (report.skipped) output.write(fmt::format(R"(, "skipped": {})", *report.skipped));
  write_json_tests_and_groups(report, append_json_string, output);
  if (const std::optional<std::string>& time = report.time)
    output.write(time->empty() ? R"(, "time": null)" : fmt::format(R"(, "time": "{}")", *time));
  output.write("}\n");
  return rows;
}

}  // namespace crop::internal
