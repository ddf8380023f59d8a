#include "report/escape.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

std::uint64_t write_delimited(const Report& report, char delimiter, CellSyntax syntax,
                              Output& output) {
  const std::vector<Column> columns = columns_of(report);
  std::string header;
  for (const Column& column : columns) header += column.name + delimiter;
  header.back() = '\n';
  output.write(header);
  return write_lines(report, columns, CellWriter(report, syntax),
                     LineLayout::joined(columns.size(), "", delimiter, "\n"), output);
}

}  // namespace

std::uint64_t write_tsv(const Report& report, Output& output) {
  return write_delimited(report, '\t', {append_tsv_cell}, output);
}

std::uint64_t write_csv(const Report& report, Output& output) {
  return write_delimited(report, ',', {append_csv_cell}, output);
}

}  // namespace crop::internal
