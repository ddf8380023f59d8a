// One writer a format, behind write_report().
#pragma once

#include <string>

#include "report/columns.hpp"
#include "report/output.hpp"
#include "report/report.hpp"
#include "report/row_lines.hpp"

namespace crop::internal {

std::uint64_t write_table(const Report& report, Output& output);
std::uint64_t write_tsv(const Report& report, Output& output);
std::uint64_t write_csv(const Report& report, Output& output);
std::uint64_t write_json(const Report& report, Output& output);
std::uint64_t write_html(const Report& report, Output& output);
std::uint64_t write_matrix_market(const Report& report, Output& output);
std::uint64_t write_workbook(const Report& report, Output& output);
std::uint64_t write_parquet(const Report& report, Output& output);

// For the formats whose cells have types.
enum class CellType : std::uint8_t { kText, kTruth, kWhole, kReal };
CellType cell_type(const Column& column, const Report& report);

// The JSON object up to its rows: the brace, and members that are each followed by a comma.
std::string json_summary(const Report& report, const CellWriter& cells);
// Members that say what was counted, each after a comma; nothing for plain baskets or a product.
std::string json_counting(const Report& report);
// Members that each start with a comma, where they apply: population, tests, negative and groups.
void write_json_tests_and_groups(const Report& report,
                                 void (*append_name)(std::string_view, std::string&),
                                 Output& output);
// What follows the rows of a report that was cut short, and else nothing: members that each start
// with a comma, and take back what the summary has claimed.
std::string json_retraction(const Report& report, const CellWriter& cells, std::uint64_t rows);

}  // namespace crop::internal
