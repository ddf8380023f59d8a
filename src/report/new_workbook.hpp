// An .xlsx file, made by libxlsxwriter. Rows pass through files in TMPDIR, so it takes the same
// memory at any length. Everything here throws Error.
#pragma once

#include <clocale>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/file.hpp"
#include "report/output.hpp"

struct lxw_format;     // NOLINT(readability-identifier-naming): the library's
struct lxw_workbook;   // NOLINT(readability-identifier-naming)
struct lxw_worksheet;  // NOLINT(readability-identifier-naming)

namespace crop::internal {

struct CellStyle {
  std::string number_format = "@";  // as a spreadsheet writes it; this one is text
  bool is_right = false;
  bool is_bold = false;
  bool is_heading = false;
  bool wraps = false;

  auto operator<=>(const CellStyle&) const = default;
};

// Fails now if a workbook cannot be made later.
void promise_workbook();

// It is filled as one reads: sheet by sheet, row by row and cell by cell, all on one thread.
class NewWorkbook {
 public:
  using Format = lxw_format*;

  static constexpr std::uint32_t kMostRows = 1'048'576;
  static constexpr std::size_t kMostCharacters = 32'767;  // of a cell

  NewWorkbook();
  NewWorkbook(const NewWorkbook&) = delete;
  NewWorkbook& operator=(const NewWorkbook&) = delete;
  ~NewWorkbook();

  Format format(const CellStyle& style);

  // The widths are in characters. No row is begun yet.
  void add_sheet(const char* name, std::span<const double> widths);
  void add_row();
  // Whatever it looks like, it stays text.
  void add_text(std::string_view text, Format format);
  void add_number(double number, Format format);
  // Makes the sheet's first row a header that stays in view, with filters for the rows so far.
  void end_as_table();

  void write_to(Output& output);

 private:
  // The library prints numbers as the locale would have them, which a host may have set.
  class PlainLocale {
   public:
    PlainLocale();
    PlainLocale(const PlainLocale&) = delete;
    PlainLocale& operator=(const PlainLocale&) = delete;
    ~PlainLocale();

   private:
    locale_t plain_;
    locale_t before_;
  };

  void check_room() const;

  PlainLocale locale_;
  File file_;
  lxw_workbook* book_ = nullptr;
  std::vector<lxw_worksheet*> sheets_;
  std::map<CellStyle, Format> formats_;
  std::uint32_t rows_ = 0;   // begun in this sheet
  std::uint16_t cells_ = 0;  // in this row
  std::string text_;
};

}  // namespace crop::internal
