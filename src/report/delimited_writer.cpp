#include "report/escape.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

void write_delimited(const Report& report, char delimiter, CellSyntax syntax, Output& output) {
  const std::vector<Column> columns = columns_of(report);
  const CellWriter cells(report, syntax);
  std::string line;
  const auto write_line = [&](const auto& append_cell) {
    line.clear();
    for (const Column& column : columns) {
      append_cell(column);
      line += delimiter;
    }
    line.back() = '\n';
    output.write(line);
  };
  write_line([&](const Column& column) { line += column.name; });
  std::uint64_t rank = 0;
  report.answer.for_each_row([&](const Row& row) {
    ++rank;
    write_line([&](const Column& column) { cells.append(column, row, rank, line); });
  });
}

}  // namespace

void write_tsv(const Report& report, Output& output) {
  write_delimited(report, '\t', {append_tsv_cell}, output);
}

void write_csv(const Report& report, Output& output) {
  write_delimited(report, ',', {append_csv_cell}, output);
}

}  // namespace crop::internal
