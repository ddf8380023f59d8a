#include "report/write_report.hpp"

#include <fmt/format.h>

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

// Others, such as .txt and .out, promise nothing.
constexpr std::string_view kForeignExtensions =
    " png jpg jpeg gif svg webp bmp tif tiff eps ps pdf doc docx odt rtf ppt pptx md tex"
    " xls xlsx xlsm xlsb ods parquet pq feather arrow ipc orc avro db sqlite sqlite3 duckdb sql"
    " xml yaml yml toml npy npz pkl pickle rds rda rdata mat h5 hdf5 sav dta arff"
    " graphml gexf gml dot gv gz zst xz bz2 lz4 zip tar tgz 7z crop ";

std::string extension_of(std::string_view path) {
  const std::size_t dot = path.rfind('.');
  return dot == std::string_view::npos ? "" : lower_case(path.substr(dot + 1));
}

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
  const std::string extension = extension_of(path);
  const std::optional<ReportFormat> format = format_named(extension);
  return format ? format : look_up(kOtherExtensions, extension);
}

std::optional<std::string> doubt_about_path(std::string_view path) {
  const std::string extension = extension_of(path);
  if (kForeignExtensions.find(" " + extension + " ") == std::string_view::npos) return std::nullopt;
  return fmt::format("{}: written as plain TSV, since crop makes no .{} files; {}", path, extension,
                     extension == "crop" ? "--save writes a sketch"
                                         : ".csv suits a spreadsheet, and .html a browser");
}

}  // namespace crop::internal
