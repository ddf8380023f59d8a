// The rows and cells of CSV text.
#pragma once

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

// A record is a row, whose quoted cells may span lines.
class CsvFraming final : public Framing {
 public:
  explicit CsvFraming(char delimiter) : delimiter_(delimiter) {}

  Cut cut(std::string_view text, std::uint64_t max_records, bool last) const override;
  std::string_view record_name() const override { return "a row"; }
  std::string_view why_unended(std::string_view text) const override;

 private:
  char delimiter_;
};

std::shared_ptr<const Container> csv_container(char delimiter);

// The offset of the last delimiter in the start of a row, which is not yet decoded; 0 if none.
std::size_t before_last_cell(std::string_view text, char delimiter);

class CsvRow {
 public:
  CsvRow(TextChunk& chunk, char* base, const std::uint32_t* ends, std::size_t size, char delimiter)
      : chunk_(chunk), base_(base), ends_(ends), size_(size), delimiter_(delimiter) {}

  std::size_t size() const { return size_; }
  // Without the cells at its end that have no byte, as padding has many.
  std::size_t reach() const {
    std::size_t reach = size_;
    while (reach > 0 && ends_[reach] - ends_[reach - 1] == 1) --reach;
    return reach;
  }
  // As typed, without its line end.
  std::string_view text() const { return {start_of(0), base_ + ends_[size_]}; }
  std::string_view typed(std::size_t column) const {
    return {start_of(column), base_ + ends_[column + 1]};
  }
  std::size_t place() const { return chunk_.place_of(text()); }
  // Whether it has only delimiters, quotes and spaces.
  bool is_blank() const;

  // The cell without its quotes and the spaces around it. That is done in place, so ask only once.
  std::string_view take(std::size_t column) const {
    char* const begin = start_of(column);
    char* const end = base_ + ends_[column + 1];
    if (is_trim(begin, end) || begin == end) [[likely]] {
      return {begin, end};
    }
    return clean(begin, end);
  }

  [[noreturn]] void fail(std::string_view cause) const { chunk_.fail(start_of(0), cause); }

 private:
  // Surely free of quotes and spaces at its ends.
  static bool is_trim(const char* begin, const char* end) {
    return static_cast<std::uint8_t>(*begin) > '"' && static_cast<std::uint8_t>(end[-1]) > ' ';
  }
  char* start_of(std::size_t column) const { return base_ + std::uint32_t{ends_[column] + 1}; }
  std::string_view clean(char* begin, char* end) const;
  std::string_view clean_fully(char* begin, char* end) const;
  static std::string_view unquote(char* begin, const char* end);

  TextChunk& chunk_;
  char* base_;
  const std::uint32_t* ends_;
  std::size_t size_;
  char delimiter_;
};

// Calls visit(CsvRow) for each row of `text`, a part of the text of `chunk`, but for empty lines
// and for copies of `header`, which files that were joined have in the middle.
template <class Visit>
void for_each_row(TextChunk& chunk, std::string_view text, char delimiter, std::string_view header,
                  Visit visit) {
  CellScan scan;
  while (!text.empty()) {
    scan_cells(text, delimiter, scan);
    if (scan.row_count == 0) chunk.fail(text.data(), kUnclosedQuote);
    char* const base = chunk.data() + (text.data() - chunk.data());
    std::size_t first = 0;
    for (const std::size_t end : std::span(scan.row_ends).first(scan.row_count)) {
      const CsvRow row(chunk, base, &scan.cell_ends[first], end - first, delimiter);
      first = end;
      if (!row.text().empty() && row.text() != header) visit(row);
    }
    text.remove_prefix(scan.cell_ends[first] + 1);
  }
}

}  // namespace crop::internal
