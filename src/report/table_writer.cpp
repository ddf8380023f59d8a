#include <algorithm>
#include <functional>

#include "report/escape.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

// A longer name pushes its own line out of step, and does not widen all the others.
constexpr std::size_t kWidestColumn = 48;
constexpr std::size_t kGap = 2;

using Line = std::vector<std::string>;

void append_terminal_text(std::string_view name, std::string& out) { out += terminal_text(name); }

bool is_left_aligned(const Column& column, const Report& report) {
  const bool is_item =
      column.field == Column::Field::kItemA || column.field == Column::Field::kItemB;
  return column.field == Column::Field::kCertain ||
         (is_item && report.question.subject == Subject::kPairs);
}

// The header, and then the rows.
void for_each_line(const Report& report, const std::vector<Column>& columns,
                   const std::function<void(const Line&)>& visit) {
  const CellWriter cells(report, {append_terminal_text, false, NumberStyle::kRounded});
  Line line;
  for (const Column& column : columns) line.push_back(column.name);
  visit(line);
  std::uint64_t rank = 0;
  report.answer.for_each_row([&](const Row& row) {
    ++rank;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      line[i].clear();
      cells.append(columns[i], row, rank, line[i]);
    }
    visit(line);
  });
}

}  // namespace

void write_table(const Report& report, Output& output) {
  const std::vector<Column> columns = columns_of(report);
  std::vector<std::size_t> widths(columns.size());
  for_each_line(report, columns, [&](const Line& line) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::size_t width = terminal_width(line[i]);
      if (width <= kWidestColumn) widths[i] = std::max(widths[i], width);
    }
  });

  std::string text;
  for_each_line(report, columns, [&](const Line& line) {
    text.clear();
    std::size_t owed = 0;  // spaces wait for a cell to follow them
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::size_t padding = widths[i] - std::min(widths[i], terminal_width(line[i]));
      const bool left = is_left_aligned(columns[i], report);
      text.append(owed + (left ? 0 : padding), ' ').append(line[i]);
      owed = kGap + (left ? padding : 0);
    }
    text += '\n';
    output.write(text);
  });
}

}  // namespace crop::internal
