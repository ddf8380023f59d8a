// Parquet is encoded by pyarrow, so crop writes it only within Python.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "report/encoder.hpp"

namespace crop::internal {

struct ParquetColumn {
  std::string name;
  std::string type;  // as Arrow calls it: int64, double, bool or string
};

struct ParquetHost {
  bool (*has_pyarrow)();
  // Its text is whole rows of CSV, with no header, with yes and no, and with names as they are.
  std::unique_ptr<Encoder> (*make_encoder)(const std::vector<ParquetColumn>& columns);
};

// For the whole process, and before any run.
void set_parquet_host(ParquetHost host);
bool can_write_parquet();

}  // namespace crop::internal
