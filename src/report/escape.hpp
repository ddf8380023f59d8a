// Makes users' text safe for each place where it is shown. Whatever bytes go in, UTF-8 comes out,
// with no control code but the tabs and line feeds inside a quoted CSV cell.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace crop::internal {

// Writes \t, \n, \r, \x1b, \u0085 and so on, and doubles a backslash so that this can be undone.
void append_tsv_cell(std::string_view text, std::string& out);

// Undoes append_tsv_cell(). A backslash that starts none of its escapes stays.
std::string unescaped(std::string_view text);

// Quotes where needed, and puts an apostrophe before what a spreadsheet would take for a formula.
void append_csv_cell(std::string_view text, std::string& out);

// For a cell of a workbook. Control codes are spelled as in CSV, and nothing else changes for its
// reader.
void append_sheet_text(std::string_view text, std::string& out);

// With its quotes. A byte that is not UTF-8 becomes U+FFFD.
void append_json_string(std::string_view text, std::string& out);

// A JSON string that cannot end the script element of an HTML page.
void append_script_string(std::string_view text, std::string& out);

// One line for people: control codes and changes of writing direction are spelled out.
std::string terminal_text(std::string_view text);

// The columns that the result of terminal_text() takes up.
std::size_t terminal_width(std::string_view text);

}  // namespace crop::internal
