#include "report/new_workbook.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <xlsxwriter.h>

#include <cassert>
#include <utility>

#include "base/error.hpp"
#include "base/region.hpp"
#include "report/escape.hpp"

namespace crop::internal {
namespace {

// Linked, the library and the OpenSSL that it brings would add to the start of every run.
void* xlsxwriter_symbol(const char* name) {
  static void* const library = dlopen(CROP_XLSXWRITER_SONAME, RTLD_NOW | RTLD_LOCAL);
  void* const symbol = library != nullptr ? dlsym(library, name) : nullptr;
  if (symbol == nullptr) {
    throw Error("a workbook takes the library " CROP_XLSXWRITER_SONAME
                ", which cannot be loaded; install libxlsxwriter");
  }
  return symbol;
}

#define XLSXWRITER(function)                                                                       \
  [] {                                                                                             \
    static const auto found = reinterpret_cast<decltype(&function)>(xlsxwriter_symbol(#function)); \
    return found;                                                                                  \
  }()

void check_step(lxw_error error) {
  if (error != LXW_NO_ERROR)
    throw Error(fmt::format("the workbook cannot be made: {}", XLSXWRITER(lxw_strerror)(error)));
}

}  // namespace

void promise_workbook() {
  xlsxwriter_symbol("workbook_new_opt");
  File::temporary();
}

NewWorkbook::PlainLocale::PlainLocale()
    : plain_(newlocale(LC_ALL_MASK, "C", nullptr)), before_(uselocale(plain_)) {}

NewWorkbook::PlainLocale::~PlainLocale() {
  uselocale(before_);
  freelocale(plain_);
}

NewWorkbook::NewWorkbook() : file_(File::temporary()) {
  std::string folder = temporary_folder();
  lxw_workbook_options options{};
  options.constant_memory = LXW_TRUE;
  options.tmpdir = folder.data();
  const std::string path = fmt::format("/proc/self/fd/{}", file_.descriptor());
  book_ = XLSXWRITER(workbook_new_opt)(path.c_str(), &options);
  if (book_ == nullptr) throw std::bad_alloc();
  // A report is the same on every run. This is 1980, the date that the parts of the zip have.
  book_->properties->created = 315'532'800;
}

NewWorkbook::~NewWorkbook() {
  if (book_ == nullptr) return;
  for (lxw_worksheet* const sheet : sheets_)
    (void)std::fclose(std::exchange(sheet->optimize_tmpfile, nullptr));
  XLSXWRITER(lxw_workbook_free)(book_);
}

NewWorkbook::Format NewWorkbook::format(const CellStyle& style) {
  Format& format = formats_[style];
  if (format != nullptr) return format;
  format = XLSXWRITER(workbook_add_format)(book_);
  if (format == nullptr) throw std::bad_alloc();
  const auto align = XLSXWRITER(format_set_align);
  // A margin keeps a figure apart from the next name, and its heading clear of the filter's button.
  // LibreOffice drops the indent of most numbers, so theirs is blanks in the number format.
  const bool is_text = style.number_format == "@";
  const std::string margin = style.is_right && !is_text ? "_W_)" : "";
  XLSXWRITER(format_set_num_format)(format, (style.number_format + margin).c_str());
  if (style.is_right && is_text) XLSXWRITER(format_set_indent)(format, 2);
  align(format, style.is_right ? LXW_ALIGN_RIGHT : LXW_ALIGN_LEFT);
  align(format, LXW_ALIGN_VERTICAL_TOP);
  if (style.is_bold || style.is_heading) XLSXWRITER(format_set_bold)(format);
  if (style.wraps) XLSXWRITER(format_set_text_wrap)(format);
  if (style.is_heading) {
    constexpr lxw_color_t kPaleBlue = 0xDDE7F5;
    XLSXWRITER(format_set_bg_color)(format, kPaleBlue);
    XLSXWRITER(format_set_bottom)(format, LXW_BORDER_THIN);
  }
  return format;
}

void NewWorkbook::add_sheet(const char* name, std::span<const double> widths) {
  lxw_worksheet* const sheet = XLSXWRITER(workbook_add_worksheet)(book_, name);
  if (sheet == nullptr) throw_system_error(file_.name());
  sheets_.push_back(sheet);
  rows_ = 0;
  for (std::size_t index = 0; index < widths.size(); ++index) {
    const auto column = static_cast<lxw_col_t>(index);
    check_step(XLSXWRITER(worksheet_set_column)(sheet, column, column, widths[index], nullptr));
  }
  // A spreadsheet would offer to turn a name like 007 into a number.
  check_step(XLSXWRITER(worksheet_ignore_errors)(sheet, LXW_IGNORE_NUMBER_STORED_AS_TEXT,
                                                 "A1:XFD1048576"));
  XLSXWRITER(worksheet_set_landscape)(sheet);
  XLSXWRITER(worksheet_fit_to_pages)(sheet, 1, 0);
}

void NewWorkbook::add_row() {
  assert(rows_ < kMostRows);
  // The library does not look whether its writes succeed.
  if (std::ferror(sheets_.back()->optimize_tmpfile) != 0) throw_system_error(file_.name());
  ++rows_;
  cells_ = 0;
}

void NewWorkbook::add_text(std::string_view text, Format format) {
  text_.clear();
  append_sheet_text(text, text_);
  const lxw_error error = XLSXWRITER(worksheet_write_string)(sheets_.back(), rows_ - 1, cells_++,
                                                             text_.c_str(), format);
  if (error == LXW_ERROR_MAX_STRING_LENGTH_EXCEEDED) {
    throw LimitError(fmt::format(
        "row {} of the workbook has a text of over {} characters, which no cell holds; write .csv",
        rows_, kMostCharacters));
  }
  check_step(error);
}

void NewWorkbook::add_number(double number, Format format) {
  check_step(
      XLSXWRITER(worksheet_write_number)(sheets_.back(), rows_ - 1, cells_++, number, format));
}

void NewWorkbook::end_as_table() {
  lxw_worksheet* const sheet = sheets_.back();
  XLSXWRITER(worksheet_freeze_panes)(sheet, 1, 0);
  check_step(XLSXWRITER(worksheet_repeat_rows)(sheet, 0, 0));
  check_step(XLSXWRITER(worksheet_autofilter)(sheet, 0, 0, rows_ - 1, cells_ - 1));
}

// On closing, the library copies each sheet's rows before it packs them, and would take a full
// disk for their end. So the room for that is tried first.
void NewWorkbook::check_room() const {
  off_t bytes = 64 * kKiB;
  for (lxw_worksheet* const sheet : sheets_) {
    if (std::fflush(sheet->optimize_tmpfile) != 0 || std::ferror(sheet->optimize_tmpfile) != 0)
      throw_system_error(file_.name());
    bytes += ftello(sheet->optimize_tmpfile);
  }
  if (const int code = posix_fallocate(File::temporary().descriptor(), 0, bytes); code != 0)
    throw_system_error(file_.name(), code);
  book_->options.use_zip64 = bytes > UINT32_MAX ? LXW_TRUE : LXW_FALSE;
}

void NewWorkbook::write_to(Output& output) {
  check_room();
  check_step(XLSXWRITER(workbook_close)(std::exchange(book_, nullptr)));
  std::string block(64 * kKiB, '\0');
  for (std::uint64_t offset = 0;; offset += block.size()) {
    const std::size_t size = file_.read_at(block.data(), block.size(), offset);
    output.write({block.data(), size});
    if (size < block.size()) return;
  }
}

}  // namespace crop::internal
