#include "report/parquet_writer.hpp"

#include <cassert>

#include "report/writers.hpp"

namespace crop::internal {
namespace {

ParquetHost parquet_host{};

void append_quoted(std::string_view name, std::string& out) {
  out += '"';
  for (const char byte : name) out.append(byte == '"' ? 2 : 1, byte);
  out += '"';
}

const char* arrow_type(CellType type) {
  constexpr std::array kTypeNames{"string", "bool", "int64", "double"};  // by CellType
  return kTypeNames.at(static_cast<std::size_t>(type));
}

}  // namespace

void set_parquet_host(ParquetHost host) { parquet_host = host; }

bool can_write_parquet() {
  return parquet_host.has_pyarrow != nullptr && parquet_host.has_pyarrow();
}

std::uint64_t write_parquet(const Report& report, Output& output) {
  assert(parquet_host.make_encoder != nullptr);
  const std::vector<Column> columns = columns_of(report);
  std::vector<ParquetColumn> schema;
  schema.reserve(columns.size());
  for (const Column& column : columns)
    schema.push_back({column.name, arrow_type(cell_type(column, report))});
  output.encode_with(parquet_host.make_encoder(schema));
  const CellWriter cells(report, {append_quoted});
  return write_lines(report, columns, cells, LineLayout::joined(columns.size(), "", ',', "\n"),
                     output);
}

}  // namespace crop::internal
