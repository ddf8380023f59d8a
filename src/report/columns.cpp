#include "report/columns.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "answer/exact_math.hpp"
#include "answer/fisher.hpp"

namespace crop::internal {
namespace {

using Field = Column::Field;

double population_of(const Row& row, const Question& question) {
  return row.group != nullptr ? row.group->population : question.population;
}

Bounds measure_of(const Column& column, const Row& row, const Question& question) {
  if (column.measure == Measure::kQ) return {row.q, row.q};
  if (column.measure == Measure::kP && question.negative) {
    const double significance = significance_of_fewer(
        row.count.lower, row.total_a.lower, row.total_b.lower, population_of(row, question));
    return {significance, significance};
  }
  if (question.kind.weighted) {
    const auto bound = column.outward ? value_cosine_enclosure : value_cosine_bounds;
    return bound(row.count, row.total_a, row.total_b);
  }
  const auto bound = column.outward ? measure_enclosure : measure_bounds;
  return bound(column.measure, row.count, column.reverse ? row.total_b : row.total_a,
               column.reverse ? row.total_a : row.total_b, population_of(row, question));
}

// Bytes that no format escapes, or treats in any special way, unless they start or end a name.
constexpr auto kPlainBytes = [] {
  std::array<bool, 256> plain{};
  for (const char byte : std::string_view("0123456789abcdefghijklmnopqrstuvwxyz"
                                          "ABCDEFGHIJKLMNOPQRSTUVWXYZ _-./:&()")) {
    plain[static_cast<unsigned char>(byte)] = true;
  }
  return plain;
}();

std::vector<Column> measure_columns(const std::vector<Measure>& measures) {
  std::vector<Column> columns;
  for (const Measure measure : measures) {
    if (std::ranges::count(columns, measure, &Column::measure) != 0) continue;
    const std::string name(name_of(measure));
    columns.push_back({name, Field::kMeasureLower, measure});
    if (has_direction(measure)) {
      columns.push_back({name + "_reverse", Field::kMeasureLower, measure, true});
    }
  }
  return columns;
}

bool are_tight(const std::vector<Column>& measures, const Report& report) {
  if (report.answer.all_tight) return true;
  bool tight = true;
  report.answer.for_each_row([&](const Row& row) {
    tight = tight && std::ranges::all_of(measures, [&](const Column& column) {
              return measure_of(column, row, report.question).tight();
            });
  });
  return tight;
}

void append_with_bounds(std::span<const Column> measures, std::vector<Column>& columns) {
  columns.insert(columns.end(), measures.begin(), measures.end());
  for (const Column& shown : measures) {
    if (!shown.outward) continue;
    // A p falls as its significance rises. So what stands for it is the highest that it may be.
    Field lower = Field::kMeasureLower;
    Field upper = Field::kMeasureUpper;
    if (shown.is_chance()) std::swap(lower, upper);
    columns.push_back({shown.name + "_lower", lower, shown.measure, shown.reverse, true});
    columns.push_back({shown.name + "_upper", upper, shown.measure, shown.reverse, true});
  }
}

}  // namespace

std::vector<Column> columns_of(const Report& report) {
  const PairKind kind = report.question.kind;
  std::vector<Column> columns{{"rank", Field::kRank},
                              {kind.indexed ? "row" : "item_a", Field::kItemA},
                              {kind.indexed ? "column" : "item_b", Field::kItemB},
                              {"lower", Field::kLower},
                              {"upper", Field::kUpper},
                              {"certain", Field::kCertain}};
  if (kind.weighted) columns.push_back({"value", Field::kValue});
  if (report.has_estimate) columns.push_back({"estimate", Field::kValue});

  std::vector<Column> measures = measure_columns(report.measures);
  const bool bounded = !measures.empty() && !are_tight(measures, report);
  for (Column& shown : measures) shown.outward = bounded;
  // Scripts count on the places that the measures up to pmi, and their bounds, have in release 1.0.
  const auto newer = std::ranges::find_if(
      measures, [](const Column& shown) { return shown.measure > Measure::kPmi; });
  append_with_bounds({measures.begin(), newer}, columns);
  append_with_bounds({newer, measures.end()}, columns);
  if (report.answer.for_each_group) columns.push_back({"group", Field::kGroup});
  return columns;
}

CellWriter::CellWriter(const Report& report, CellSyntax syntax)
    : syntax_(syntax),
      quotes_names_(syntax.json && !report.question.kind.indexed),
      names_are_padded_(report.answer.names_are_padded),
      all_tight_(report.answer.all_tight),
      yes_(syntax.json ? Word{{"true"}, 4} : Word{{"yes"}, 3}),
      no_(syntax.json ? Word{{"false"}, 5} : Word{{"no"}, 2}),
      count_style_(report.question.kind.indexed && !report.integer ? NumberStyle::kShortest
                                                                   : NumberStyle::kInteger),
      question_(report.question) {}

void CellWriter::append(const Column& column, const Row& row, std::uint64_t rank,
                        std::string& out) const {
  thread_local std::vector<char> cell;
  cell.resize(std::max(cell.size(), kNumberRoom + room_for_names(row)));
  out += std::string_view(cell.data(), put(column, row, rank, cell.data()));
}

void CellWriter::append_count(double count, std::string& out) const {
  std::array<char, kNumberRoom> text;
  out += std::string_view(text.data(), put_real(count, count_style_, text.data()));
}

double CellWriter::measure(const Column& column, const Row& row) const {
  return column.is_chance() ? chance_of(value_of(column, row)) : value_of(column, row);
}

double CellWriter::value_of(const Column& column, const Row& row) const {
  if (all_tight_ && !column.is_chance()) {
    const double a = (column.reverse ? row.total_b : row.total_a).lower;
    const double b = (column.reverse ? row.total_a : row.total_b).lower;
    return question_.kind.weighted ? cosine_of_sums(row.value, a, b)
                                   : measure_value(column.measure, row.count.lower, a, b,
                                                   population_of(row, question_));
  }
  const Bounds bounds = measure_of(column, row, question_);
  return column.field == Field::kMeasureLower ? bounds.lower : bounds.upper;
}

char* CellWriter::put_measure(const Column& column, const Row& row, char* out) const {
  const double value = value_of(column, row);
  if (column.is_chance()) return put_chance(value, syntax_.measure_style, out);
  return put_real(value, column.is_count_of_item() ? count_style_ : syntax_.measure_style, out);
}

// Most names need no escaping, so each is copied as it is, and spelled anew only if it does.
char* CellWriter::put_any_item(std::string_view item, char* out) const {
  const std::size_t quotes = quotes_names_ ? 1 : 0;
  *out = '"';
  char* end = out + quotes;
  bool is_plain = !item.empty() && item.front() > '-' && item.back() != ' ';
  for (const char byte : item) {
    is_plain &= kPlainBytes[static_cast<unsigned char>(byte)];
    *end++ = byte;
  }
  *end = '"';
  if (is_plain) return end + quotes;
  thread_local std::string escaped;
  escaped.clear();
  syntax_.append_name(item, escaped);
  return std::ranges::copy(escaped, out).out;
}

}  // namespace crop::internal
