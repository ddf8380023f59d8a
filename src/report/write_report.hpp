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

// Throws Error now, before any input is used up, if what the format needs is missing.
void promise_format(ReportFormat format);

bool names_parquet(std::string_view path);

// By the extension, in any case and before any .gz or .zst: a format's name, or .tab, .jsonl,
// .ndjson or .htm. Only a report can be .xlsx, or .parquet where a host writes that.
std::optional<ReportFormat> format_for_path(std::string_view path, bool is_report = true);
// For a path that gets TSV though its extension, such as .png, promises something else.
std::optional<std::string> doubt_about_path(std::string_view path, bool is_report = true);

}  // namespace crop::internal
