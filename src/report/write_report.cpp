#include "report/write_report.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <string>

#include "base/ascii.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

struct NamedFormat {
  std::string_view name;
  ReportFormat format;
};

constexpr std::array<NamedFormat, 6> kNames{{{"table", ReportFormat::kTable},
                                             {"tsv", ReportFormat::kTsv},
                                             {"csv", ReportFormat::kCsv},
                                             {"json", ReportFormat::kJson},
                                             {"html", ReportFormat::kHtml},
                                             {"mtx", ReportFormat::kMatrixMarket}}};

constexpr std::array<NamedFormat, 4> kOtherExtensions{{{"tab", ReportFormat::kTsv},
                                                       {"jsonl", ReportFormat::kJson},
                                                       {"ndjson", ReportFormat::kJson},
                                                       {"htm", ReportFormat::kHtml}}};

std::optional<ReportFormat> look_up(std::span<const NamedFormat> formats, std::string_view name) {
  const auto found = std::ranges::find(formats, name, &NamedFormat::name);
  return found == formats.end() ? std::nullopt : std::optional(found->format);
}

}  // namespace

std::uint64_t write_report(const Report& report, ReportFormat format, Output& output) {
  switch (format) {
    case ReportFormat::kTable:
      return write_table(report, output);
    case ReportFormat::kTsv:
      return write_tsv(report, output);
    case ReportFormat::kCsv:
      return write_csv(report, output);
    case ReportFormat::kJson:
      return write_json(report, output);
    case ReportFormat::kHtml:
      return write_html(report, output);
    case ReportFormat::kMatrixMarket:
      return write_matrix_market(report, output);
  }
  return 0;
}

std::optional<ReportFormat> format_named(std::string_view name) { return look_up(kNames, name); }

std::optional<ReportFormat> format_for_path(std::string_view path) {
  const std::size_t dot = path.rfind('.');
  if (dot == std::string_view::npos) return std::nullopt;
  const std::string extension = lower_case(path.substr(dot + 1));
  const std::optional<ReportFormat> format = format_named(extension);
  return format ? format : look_up(kOtherExtensions, extension);
}

}  // namespace crop::internal
