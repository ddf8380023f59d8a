// One writer a format, behind write_report().
#pragma once

#include <string>

#include "report/columns.hpp"
#include "report/output.hpp"
#include "report/report.hpp"

namespace crop::internal {

void write_table(const Report& report, Output& output);
void write_tsv(const Report& report, Output& output);
void write_csv(const Report& report, Output& output);
void write_json(const Report& report, Output& output);
void write_html(const Report& report, Output& output);
void write_matrix_market(const Report& report, Output& output);

// The JSON object up to its rows: the brace, and members that are each followed by a comma.
std::string json_summary(const Report& report, const CellWriter& cells);

}  // namespace crop::internal
