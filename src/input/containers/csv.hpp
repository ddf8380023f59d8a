// The rows and cells of CSV text.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "input/containers/cell_scan.hpp"
#include "input/containers/container.hpp"
#include "input/text/framing.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

inline constexpr std::string_view kUnclosedQuote = "a quote in this row is never closed";

std::shared_ptr<const Container> delimited_container(Dialect dialect);

// The size of the quoted cell at the start of `text`, with its quotes; 0 if it is never closed.
std::size_t size_of_quoted_cell(std::string_view text, bool has_backslashes = false,
                                char quote = '"');

// The offset of the last delimiter in the start of a row, which is not yet decoded; 0 if none.
std::size_t before_last_cell(std::string_view text, const Dialect& dialect);

// A quoted cell that does not end where its quotes do.
class BadQuote : public RowError {
 public:
  BadQuote(const std::string& cause, const char* cell) : RowError(cause), position(cell) {}

  const char* position;
};

class CsvRow {
 public:
  CsvRow(TextChunk& chunk, char* base, const std::uint32_t* ends, std::size_t size,
         const Dialect& dialect, std::uint8_t highest_mark)
      : chunk_(chunk),
        base_(base),
        ends_(ends),
        size_(size),
        dialect_(dialect),
        highest_mark_(highest_mark) {}

  std::size_t size() const { return size_; }
  // Without the cells at its end that have no byte, as padding has many.
  std::size_t reach() const {
    std::size_t reach = size_;
    while (reach > 0 && ends_[reach] - ends_[reach - 1] == 1) --reach;
    return reach;
  }
  // As typed, without its line end.
  std::string_view text() const { return {start_of(0), base_ + ends_[size_]}; }
  // The `tail` is the first bytes of a delimiter that has several.
  std::string_view typed(std::size_t column, std::size_t tail = 0) const {
    return {start_of(column), base_ + ends_[column + 1] - tail};
  }
  std::size_t place() const { return chunk_.place_of(text()); }
  // Whether it has only delimiters, quotes and spaces.
  bool is_blank() const;

  // The cell without its quotes and the spaces around it. That is done in place, so ask only once.
  // Throws BadQuote.
  std::string_view take(std::size_t column, std::size_t tail = 0) const {
    char* const begin = start_of(column);
    char* const end = base_ + ends_[column + 1] - tail;
    if (is_trim(begin, end) || begin == end) [[likely]] {
      return {begin, end};
    }
    return clean(begin, end);
  }

  // Whether it spans lines that would each be a row as wide, if its quotes were text.
  bool may_swallow_rows() const;

 private:
  // Surely free of quotes and spaces at its ends.
  bool is_trim(const char* begin, const char* end) const {
    return static_cast<std::uint8_t>(*begin) > highest_mark_ &&
           static_cast<std::uint8_t>(end[-1]) > ' ';
  }
  char* start_of(std::size_t column) const { return base_ + std::uint32_t{ends_[column] + 1}; }
  std::string_view clean(char* begin, char* end) const;
  std::string_view clean_fully(char* begin, char* end) const;
  std::string_view unquote(char* begin, const char* end) const;

  TextChunk& chunk_;
  char* base_;
  const std::uint32_t* ends_;
  std::size_t size_;
  const Dialect& dialect_;
  std::uint8_t highest_mark_;  // no space or quote is above it
};

// As TextChunk::reject(), with advice on quotes where they may be the cause.
void reject_csv(const TextChunk& chunk, const Dialect& dialect, const char* position,
                const RowError& error);
// Returns the end of the line that has the fault.
const char* reject_quote(const TextChunk& chunk, const Dialect& dialect, const BadQuote& fault);

// Calls visit(CsvRow) for each row of `text`, a part of the text of `chunk`, but for empty lines
// and for copies of the header, which files that were joined have in the middle. A RowError rejects
// its row.
template <class Visit>
void for_each_row(TextChunk& chunk, std::string_view text, const Dialect& dialect,
                  const RowRequest& request, Visit visit) {
  const auto highest_mark = static_cast<std::uint8_t>(std::max(dialect.quote, '"'));
  const std::string_view header = request.header_row;
  CellScan scan;
  while (!text.empty()) {
    scan_cells(text, dialect, scan);
    char* const base = chunk.data() + chunk.place_of(text);
    const bool doubts_quotes = scan.has_quoted_line_ends && !dialect.is_told;
    std::size_t first = 0;
    std::size_t index = 0;
    try {
      if (scan.row_count == 0) throw BadQuote(std::string(kUnclosedQuote), base);
      for (const std::span ends = std::span(scan.row_ends).first(scan.row_count);
           index < ends.size(); first = ends[index++]) {
        const CsvRow row(chunk, base, &scan.cell_ends[first], ends[index] - first, dialect,
                         highest_mark);
        if (row.text().empty() || row.text() == header) continue;
        if (doubts_quotes && row.may_swallow_rows()) [[unlikely]] {
          chunk.findings().add(Oddity::kSwallowedRows, row.place());
        }
        visit(row);
      }
    } catch (const BadQuote& fault) {
      // The lines that the quote has taken in may be sound rows.
      text = {reject_quote(chunk, dialect, fault), text.end()};
      continue;
    } catch (const RowError& error) {
      reject_csv(chunk, dialect, base + std::uint32_t{scan.cell_ends[first] + 1}, error);
      first = scan.row_ends[index];
    }
    text.remove_prefix(scan.cell_ends[first] + 1);
  }
}

}  // namespace crop::internal
