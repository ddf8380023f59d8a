#include <fmt/format.h>

#include <cmath>

#include "base/error.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

// Readers hold an integer in 64 bits. An estimate may be a fraction even where the product has
// none.
bool has_integer_values(const Report& report) {
  if (!report.integer) return false;
  bool integer = true;
  report.answer.for_each_row([&](const Row& row) {
    integer = integer && std::abs(row.value) < 0x1p63 && std::trunc(row.value) == row.value;
  });
  return integer;
}

}  // namespace

std::uint64_t write_matrix_market(const Report& report, Output& output) {
  if (!report.question.kind.indexed) {
    throw UsageError("the mtx format is for crop multiply only");
  }
  const bool integer = has_integer_values(report);
  const NumberStyle style = integer ? NumberStyle::kInteger : NumberStyle::kShortest;
  std::string line = fmt::format(
      "%%MatrixMarket matrix coordinate {} general\n"
      "% The heaviest entries of a product, by crop: {}{}.\n"
      "% No other entry has a magnitude above ",
      integer ? "integer" : "real", report.answer.exact ? "exact" : "estimates",
      report.complete ? "" : ", of a part of the input");
  append_number(report.answer.unlisted_upper, style, line);
  output.write(
      fmt::format("{}\n{} {} {}\n", line, report.rows, report.columns, report.answer.row_count));
  const auto print = [style](std::span<const Row> rows, std::uint64_t /*first*/,
                             std::string& text) {
    for (const Row& row : rows) {
      text.append(row.item_a).append(" ").append(row.item_b).append(" ");
      append_number(row.value, style, text);
      text += '\n';
    }
  };
  const std::uint64_t rows = write_rows(report, print, output);
  if (rows < report.answer.row_count) output.write("% Stopped: the other entries are missing.\n");
  return rows;
}

}  // namespace crop::internal
