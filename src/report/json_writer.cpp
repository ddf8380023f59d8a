#include <fmt/format.h>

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
  if (report.worker_pairs) {
    text += R"("worker_pairs": [)";
    for (const std::uint64_t pairs : *report.worker_pairs) {
      if (text.back() != '[') text += ", ";
      append_integer(pairs, text);
    }
    text += "], ";
  }
  return text;
}

void write_json(const Report& report, Output& output) {
  std::vector<Column> columns = columns_of(report);
  std::erase_if(columns, [](const Column& column) { return column.field == Column::Field::kRank; });
  const CellWriter cells(report, {append_json_string, true});
  output.write(json_summary(report, cells));
  output.write(report.question.subject == Subject::kProduct ? R"("entries": [)" : R"("pairs": [)");

  std::vector<std::string> labels;
  labels.reserve(columns.size());
  for (const Column& column : columns) {
    labels.push_back((labels.empty() ? "{\"" : ", \"") + column.name + "\": ");
  }
  std::string object;
  std::uint64_t rank = 0;
  report.answer.for_each_row([&](const Row& row) {
    object = ++rank == 1 ? "" : ", ";
    for (std::size_t i = 0; i < columns.size(); ++i) {
      object += labels[i];
      cells.append(columns[i], row, rank, object);
    }
    object += '}';
    output.write(object);
  });
  output.write("]");
  if (const SketchFilter& filter = report.sketch_filter; !filter.empty()) {
    output.write(fmt::format(R"(, "sketch_filter": {{"item": {}, "exclude": {}}})",
                             json_list(filter.items), json_list(filter.excluded)));
  }
  output.write("}\n");
}

}  // namespace crop::internal
