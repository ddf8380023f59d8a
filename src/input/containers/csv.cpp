#include "input/containers/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {
namespace {

// Looks for a quote or a CR, eight bytes at a time.
bool may_need_unquoting(const char* begin, const char* end) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  for (;; begin += sizeof(std::uint64_t)) {
    std::uint64_t word = 0;
    std::memcpy(&word, begin, sizeof word);
    // The lowest bit that is set marks the first such byte; the closing quote ends the loop.
    const auto find = [&](std::uint64_t byte) {
      const std::uint64_t rest = word ^ byte * kEachByte;
      return (rest - kEachByte) & ~rest & 0x80 * kEachByte;
    };
    const std::uint64_t found = find('"') | find('\r');
    if (found != 0) return begin + std::countr_zero(found) / 8 != end;
  }
}

// In a cell that starts with a quote.
std::size_t closing_quote(std::string_view cell) {
  std::size_t at = cell.find('"', 1);
  while (at != std::string_view::npos && cell.substr(at).starts_with("\"\"")) {
    at = cell.find('"', at + 2);
  }
  return at;
}

// A line of as many bytes, whose quotes have the neighbours that decoding will give them.
std::string stand_in_for(std::string_view line) {
  std::string utf8;
  append_as_utf8(line, utf8);
  std::erase_if(utf8, [](char byte) { return (byte & 0xC0) == 0x80; });  // a byte a character
  return std::string(line.size() - utf8.size(), ' ') + utf8;
}

// A quote opens a cell after a byte order mark or a no-break space too, but rows are cut before the
// text is decoded. Gives a copy that shows this, with TextChunk's margins; or nothing if none is
// needed.
std::string with_quotes_uncovered(std::string_view text) {
  std::string copy;
  for (const char last_byte : {kUtf8Mark.back(), kNoBreakSpace.back()}) {
    for (auto at = text.find(last_byte); at != std::string_view::npos;
         at = text.find(last_byte, at)) {
      at = text.find_first_not_of(" \t\v\f", at + 1);
      if (at == std::string_view::npos || text[at] != '"') continue;
      const std::string margin(TextChunk::kMargin, '\n');
      if (copy.empty()) copy.append(margin).append(text).append(margin);
      const std::size_t begin = text.find_last_of("\r\n", at) + 1;
      at = std::min(text.find_first_of("\r\n", at), text.size());
      copy.replace(margin.size() + begin, at - begin, stand_in_for(text.substr(begin, at - begin)));
    }
  }
  return copy;
}

class CsvContainer final : public Container {
 public:
  explicit CsvContainer(char delimiter) : delimiter_(delimiter), framing_(delimiter) {}

  std::string description() const override {
    return "CSV with " + name_of_delimiter({&delimiter_, 1});
  }
  const Framing& framing() const override { return framing_; }
  std::optional<char> csv_delimiter() const override { return delimiter_; }

  void read(TextChunk& chunk, std::string_view text, const RowRequest& request,
            const RowVisit& visit) const override {
    std::vector<Cell> cells;
    std::string typed;
    for_each_row(chunk, text, delimiter_, request.header_row, [&](CsvRow csv) {
      if (request.keeps_typed) typed = csv.text();
      cells.resize(csv.size());
      for (std::size_t column = 0; column < csv.size(); ++column) {
        // Of a cell that is not in use, it matters only whether it has any text.
        const bool is_wanted = request.columns.has(column);
        const std::string_view cell = is_wanted ? csv.take(column) : trim(csv.typed(column));
        cells[column].text = is_wanted || cell != "\"\"" ? cell : "";
      }
      TableRow row{cells, csv.place(), request.keeps_typed ? typed : csv.text()};
      visit(row);
    });
  }

 private:
  char delimiter_;
  CsvFraming framing_;
};

}  // namespace

std::shared_ptr<const Container> csv_container(char delimiter) {
  return std::make_shared<CsvContainer>(delimiter);
}

Framing::Cut CsvFraming::cut(std::string_view text, std::uint64_t max_records, bool last) const {
  if (text.find('"') == std::string_view::npos) return Framing::cut(text, max_records, last);
  const std::string uncovered = with_quotes_uncovered(text);
  if (!uncovered.empty())
    text = std::string_view(uncovered).substr(TextChunk::kMargin, text.size());
  if (max_records == kNoLimit) return {size_of_whole_rows(text, delimiter_)};
  Cut found;
  CellScan scan;
  do {
    const std::size_t base = found.bytes;
    scan_cells(text.substr(base), delimiter_, scan);
    for (std::size_t row = 0; row < scan.row_count; ++row) {
      const std::size_t end = base + scan.cell_ends[scan.row_ends[row]];
      const bool continues_line_end = end > 0 && text.substr(end - 1, 2) == "\r\n";
      if (!continues_line_end && found.records == max_records) return found;
      found = {end + 1, found.records + (continues_line_end ? 0 : 1)};
    }
  } while (scan.row_count > 0);
  return found;
}

std::size_t before_last_cell(std::string_view text, char delimiter) {
  // A quote opens a cell after what decoding will turn into a space, or drop.
  std::string copy = std::string(TextChunk::kMargin, '\n').append(text);
  copy.append(TextChunk::kMargin, '\n');
  if (text.starts_with(kUtf8Mark)) copy.replace(TextChunk::kMargin, kUtf8Mark.size(), "   ");
  for (std::size_t at = 0; (at = copy.find(kNoBreakSpace.back(), at + 1)) != std::string::npos;) {
    if (copy[at - 1] == kNoBreakSpace.front()) copy[at - 1] = ' ';
    if ((copy[at - 1] & 0x80) == 0) copy[at] = ' ';
  }
  const std::size_t size = size_of_whole_cells({&copy[TextChunk::kMargin], text.size()}, delimiter);
  return size > 0 ? size - 1 : 0;
}

std::string_view CsvFraming::why_unended(std::string_view text) const {
  return std::any_of(text.begin(), text.end(), is_line_end) ? kUnclosedQuote : "";
}

std::string_view CsvRow::clean(char* begin, char* end) const {
  const bool quoted_simply = end - begin > 2 && *begin == '"' && end[-1] == '"' &&
                             is_trim(begin + 1, end - 1) && !may_need_unquoting(begin + 1, end - 1);
  return quoted_simply ? std::string_view(begin + 1, end - 1) : clean_fully(begin, end);
}

std::string_view CsvRow::clean_fully(char* begin, char* end) const {
  const std::string_view cell = trim({begin, end});
  if (!cell.starts_with('"')) return cell;
  const std::size_t close = closing_quote(cell);
  if (close == cell.size() - 1) {
    begin += cell.data() - begin;
    return trim(unquote(begin + 1, begin + close));
  }
  // `"Best" tea` is harmless. Where the quotes hide a separator, cells may have run together.
  const auto hides = [&](char byte) { return byte == delimiter_ || is_line_end(byte); };
  const std::string_view quoted = cell.substr(0, close);
  if (std::any_of(quoted.begin(), quoted.end(), is_line_end)) fail(kUnclosedQuote);
  if (quoted.ends_with('\\') || std::any_of(cell.begin(), cell.end(), hides)) {
    fail(
        fmt::format("a quote in {} is never closed, or stands inside a quoted cell, where it must "
                    "be doubled (\"\")",
                    excerpt(cell)));
  }
  return cell;
}

// Halves doubled quotes and makes each line end an LF, which leaves the count of lines as it was.
std::string_view CsvRow::unquote(char* begin, const char* end) {
  const auto is_special = [](char byte) { return byte == '"' || byte == '\r'; };
  char* out = begin;
  while (out != end && !is_special(*out)) ++out;
  for (const char* in = out; in != end; ++in) {
    const char byte = *in;
    if (byte == '"' || (byte == '\r' && in[1] == '\n')) ++in;
    *out++ = byte == '\r' ? '\n' : byte;
  }
  std::fill_n(out, end - out, ' ');
  return {begin, out};
}

bool CsvRow::is_blank() const {
  return std::all_of(text().begin(), text().end(), [&](char byte) {
    return byte == delimiter_ || byte == '"' || is_space(byte);
  });
}

}  // namespace crop::internal
