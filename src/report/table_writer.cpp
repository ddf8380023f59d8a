#include <algorithm>

#include "report/escape.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

// A longer name pushes its own line out of step, and does not widen all the others.
constexpr std::size_t kWidestColumn = 48;
constexpr std::size_t kGap = 2;

using Line = std::vector<std::string>;

void append_terminal_text(std::string_view name, std::string& out) { out += terminal_text(name); }

void fill_line(const std::vector<Column>& columns, const CellWriter& cells, const Row& row,
               std::uint64_t rank, Line& line) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    line[i].clear();
    cells.append(columns[i], row, rank, line[i]);
  }
}

}  // namespace

std::uint64_t write_table(const Report& report, Output& output) {
  constexpr std::uint64_t kRowsAtOnce = 4096;
  const std::vector<Column> columns = columns_of(report);
  const CellWriter cells(report, {append_terminal_text, false, NumberStyle::kRounded});
  Line header;
  for (const Column& column : columns) header.push_back(column.name);

  std::vector<std::size_t> widths(columns.size());
  const auto widen = [&](const Line& line) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::size_t width = terminal_width(line[i]);
      if (width <= kWidestColumn) widths[i] = std::max(widths[i], width);
    }
  };
  widen(header);
  Line measured = header;
  std::uint64_t rank = 0;
  report.answer.for_each_row_while([&](const Row& row) {
    fill_line(columns, cells, row, ++rank, measured);
    widen(measured);
    return rank % kRowsAtOnce != 0 || report.goes_on(0);
  });

  const auto append_line = [&](const Line& line, std::string& text) {
    std::size_t owed = 0;  // spaces wait for a cell to follow them
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::size_t padding = widths[i] - std::min(widths[i], terminal_width(line[i]));
      const bool left = cell_type(columns[i], report) < CellType::kWhole;
      text.append(owed + (left ? 0 : padding), ' ').append(line[i]);
      owed = kGap + (left ? padding : 0);
    }
    text += '\n';
  };
  std::string first_line;
  append_line(header, first_line);
  output.write(first_line);
  const auto print = [&](std::span<const Row> rows, std::uint64_t first, std::string& text) {
    Line line(columns.size());
    for (const Row& row : rows) {
      fill_line(columns, cells, row, ++first, line);
      append_line(line, text);
    }
  };
  return write_rows(report, print, output);
}

}  // namespace crop::internal
