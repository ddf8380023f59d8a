#include "report/columns.hpp"

#include <algorithm>
#include <cmath>

namespace crop::internal {
namespace {

using Field = Column::Field;

Bounds measure_of(const Column& column, const Row& row, double baskets) {
  const auto bound = column.outward ? measure_enclosure : measure_bounds;
  return bound(column.measure, row.count, column.reverse ? row.total_b : row.total_a,
               column.reverse ? row.total_a : row.total_b, baskets);
}

std::vector<Column> measure_columns(const std::vector<Measure>& measures) {
  std::vector<Column> columns;
  for (const Measure measure : measures) {
    if (std::ranges::count(columns, measure, &Column::measure) != 0) continue;
    const std::string name(name_of(measure));
    columns.push_back({name, Field::kMeasureLower, measure});
    if (measure == Measure::kConfidence) {
      columns.push_back({name + "_reverse", Field::kMeasureLower, measure, true});
    }
  }
  return columns;
}

bool are_tight(const std::vector<Column>& measures, const Report& report) {
  bool tight = true;
  report.answer.for_each_row([&](const Row& row) {
    tight = tight && std::ranges::all_of(measures, [&](const Column& column) {
              return measure_of(column, row, static_cast<double>(report.baskets)).tight();
            });
  });
  return tight;
}

}  // namespace

std::vector<Column> columns_of(const Report& report) {
  const bool product = report.question.subject == Subject::kProduct;
  std::vector<Column> columns{{"rank", Field::kRank},
                              {product ? "row" : "item_a", Field::kItemA},
                              {product ? "column" : "item_b", Field::kItemB},
                              {"lower", Field::kLower},
                              {"upper", Field::kUpper},
                              {"certain", Field::kCertain}};
  if (product) columns.push_back({"value", Field::kValue});
  if (report.has_estimate) columns.push_back({"estimate", Field::kValue});

  std::vector<Column> measures = measure_columns(report.measures);
  const bool bounded = !measures.empty() && !are_tight(measures, report);
  for (Column& shown : measures) shown.outward = bounded;
  columns.insert(columns.end(), measures.begin(), measures.end());
  if (!bounded) return columns;
  for (const Column& shown : measures) {
    columns.push_back(
        {shown.name + "_lower", Field::kMeasureLower, shown.measure, shown.reverse, true});
    columns.push_back(
        {shown.name + "_upper", Field::kMeasureUpper, shown.measure, shown.reverse, true});
  }
  return columns;
}

CellWriter::CellWriter(const Report& report, CellSyntax syntax)
    : syntax_(syntax),
      product_(report.question.subject == Subject::kProduct),
      count_style_(product_ && !report.integer ? NumberStyle::kShortest : NumberStyle::kInteger),
      baskets_(static_cast<double>(report.baskets)) {}

void CellWriter::append(const Column& column, const Row& row, std::uint64_t rank,
                        std::string& out) const {
  switch (column.field) {
    case Field::kRank:
      return append_integer(rank, out);
    case Field::kItemA:
      return append_item(row.item_a, out);
    case Field::kItemB:
      return append_item(row.item_b, out);
    case Field::kLower:
      return append_count(row.count.lower, out);
    case Field::kUpper:
      return append_count(row.count.upper, out);
    case Field::kValue:
      return append_count(row.value, out);
    case Field::kMeasureLower:
      return append_measure(column, measure_of(column, row, baskets_).lower, out);
    case Field::kMeasureUpper:
      return append_measure(column, measure_of(column, row, baskets_).upper, out);
    case Field::kCertain:
      if (syntax_.json) {
        out += row.certain ? "true" : "false";
      } else {
        out += row.certain ? "yes" : "no";
      }
  }
}

void CellWriter::append_count(double count, std::string& out) const {
  append_real(count, count_style_, out);
}

void CellWriter::append_measure(const Column& column, double value, std::string& out) const {
  append_real(value, column.measure == Measure::kCount ? count_style_ : syntax_.measure_style, out);
}

void CellWriter::append_real(double number, NumberStyle style, std::string& out) const {
  if (syntax_.json && !std::isfinite(number)) {
    out += "null";
  } else {
    append_number(number, style, out);
  }
}

void CellWriter::append_item(std::string_view item, std::string& out) const {
  if (product_) {
    out += item;
  } else {
    syntax_.append_name(item, out);
  }
}

}  // namespace crop::internal
