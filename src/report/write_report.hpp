// Writes a report in one of the formats of docs/output.md.
#pragma once

#include <optional>
#include <string_view>

#include "report/output.hpp"
#include "report/report.hpp"

namespace crop::internal {

// Returns the number of rows written; see Report::goes_on. The caller flushes or commits.
// kMatrixMarket is for products only.
std::uint64_t write_report(const Report& report, ReportFormat format, Output& output);

// table, tsv, csv, json, html or mtx.
std::optional<ReportFormat> format_named(std::string_view name);

// By the extension, in any case: a format's name, or .tab, .jsonl, .ndjson or .htm.
std::optional<ReportFormat> format_for_path(std::string_view path);
// For a path that gets TSV though its extension, such as .png, promises something else.
std::optional<std::string> doubt_about_path(std::string_view path);

}  // namespace crop::internal
