#include "report/write_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>
#include <string>

#include "base/ascii.hpp"
#include "report/new_workbook.hpp"
#include "report/parquet_writer.hpp"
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

CellType cell_type(const Column& column, const Report& report) {
  using enum Column::Field;
  const PairKind kind = report.question.kind;
  if (column.field == kItemA || column.field == kItemB)
    return kind.indexed ? CellType::kWhole : CellType::kText;
  if (column.field == kGroup) return CellType::kText;
  if (column.field == kCertain) return CellType::kTruth;
  const bool is_count =
      column.field == kLower || column.field == kUpper || column.is_count_of_item();
  return column.field == kRank || (is_count && !kind.weighted) ? CellType::kWhole : CellType::kReal;
}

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
    case ReportFormat::kWorkbook:
      return write_workbook(report, output);
    case ReportFormat::kParquet:
      return write_parquet(report, output);
  }
  return 0;
}

std::optional<ReportFormat> format_named(std::string_view name) { return look_up(kNames, name); }

void promise_format(ReportFormat format) {
  if (format == ReportFormat::kWorkbook) promise_workbook();
}

bool names_parquet(std::string_view path) { return extension_of(path) == "parquet"; }

std::optional<ReportFormat> format_for_path(std::string_view path, bool is_report) {
  if (is_report && extension_of(path) == "xlsx") return ReportFormat::kWorkbook;
  if (is_report && names_parquet(path) && can_write_parquet()) return ReportFormat::kParquet;
  const std::string extension = extension_of(uncompressed_name(path));
  const std::optional<ReportFormat> format = format_named(extension);
  return format ? format : look_up(kOtherExtensions, extension);
}

std::optional<std::string> doubt_about_path(std::string_view path, bool is_report) {
  const std::string extension = extension_of(uncompressed_name(path));
  if (kForeignExtensions.find(" " + extension + " ") == std::string_view::npos ||
      format_for_path(path, is_report)) {
    return std::nullopt;
  }
  const bool is_compressed = uncompressed_name(path) != path;
  std::string reason = fmt::format("crop makes no .{} files; ", extension);
  if (extension == "crop") {
    reason += "--save writes a sketch";
  } else if (extension != "xlsx" && extension != "parquet") {
    reason += ".xlsx suits a spreadsheet, .html a browser, and .gz and .zst compress";
  } else if (!is_report) {
    reason = fmt::format("crop stats and crop query make no .{} files", extension);
  } else if (is_compressed) {
    reason = fmt::format("only text is compressed, and .{} is no text", extension);
  } else {
    reason = "Parquet takes the crop of the Python package: pip install 'crop-pairs[parquet]'";
  }
  return fmt::format("{}: written as {} TSV, since {}", path,
                     is_compressed ? "compressed" : "plain", reason);
}

}  // namespace crop::internal
