// Writes the answers of crop query as they come.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/bounds.hpp"
#include "report/output.hpp"
#include "report/report.hpp"

namespace crop::internal {

class QueryWriter {
 public:
  // No count is above `most_count`.
  QueryWriter(ReportFormat format, std::uint64_t most_count, Output& output);

  void add(std::string_view a, std::string_view b, Bounds count);
  // A table's rows wait for this, so that their columns can be as wide as the longest name so far.
  void flush();
  void finish();

 private:
  using Line = std::array<std::string, 4>;

  void write_table();

  ReportFormat format_;
  Output& output_;
  std::vector<Line> waiting_;
  bool has_rows_ = false;
  std::array<std::size_t, 4> widths_{};
};

}  // namespace crop::internal
