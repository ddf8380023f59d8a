#include "input/containers/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "base/plain_bytes.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {
namespace {

// Looks for a quote or a CR, eight bytes at a time.
bool may_need_unquoting(const char* begin, const char* end) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  for (;; begin += sizeof(std::uint64_t)) {
    const auto word = value_at<std::uint64_t>(begin);
    // The lowest bit that is set marks the first such byte; the closing quote ends the loop.
    const auto find = [&](std::uint64_t byte) {
      const std::uint64_t rest = word ^ byte * kEachByte;
      return (rest - kEachByte) & ~rest & 0x80 * kEachByte;
    };
    const std::uint64_t found = find('"') | find('\r');
    if (found != 0) return begin + std::countr_zero(found) / 8 != end;
  }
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
std::string with_quotes_uncovered(std::string_view text, char quote) {
  std::string copy;
  for (const char last_byte : {kUtf8Mark.back(), kNoBreakSpace.back()}) {
    for (auto at = text.find(last_byte); at != std::string_view::npos;
         at = text.find(last_byte, at)) {
      at = text.find_first_not_of(" \t\v\f", at + 1);
      if (at == std::string_view::npos || text[at] != quote) continue;
      const std::string margin(TextChunk::kMargin, '\n');
      if (copy.empty()) copy.append(margin).append(text).append(margin);
      const std::size_t begin = text.find_last_of("\r\n", at) + 1;
      at = std::min(text.find_first_of("\r\n", at), text.size());
      copy.replace(margin.size() + begin, at - begin, stand_in_for(text.substr(begin, at - begin)));
    }
  }
  return copy;
}

// A record is a row, whose quoted cells may span lines.
class CsvContainer final : public Container, private Framing {
 public:
  explicit CsvContainer(Dialect dialect) : dialect_(std::move(dialect)) {}

  std::string description() const override {
    return "CSV with " + name_of_delimiter(dialect_.separator);
  }
  const Framing& framing() const override { return *this; }
  const Dialect* dialect() const override { return &dialect_; }

  void read(TextChunk& chunk, std::string_view text, const RowRequest& request,
            const RowVisit& visit) const override {
    std::vector<Cell> cells;
    std::string typed;
    const std::array empty{dialect_.quote, dialect_.quote};
    const std::size_t tail = dialect_.separator.size() - 1;
    std::vector<std::uint8_t> wanted;
    for_each_row(chunk, text, dialect_, request, [&](const CsvRow csv) {
      if (request.keeps_typed) typed = csv.text();
      if (csv.size() != cells.size())
        cells.resize(chunk.cells_to_hold(csv.size(), csv.place(), request.keeps_typed));
      while (wanted.size() < cells.size())
        wanted.push_back(request.columns.has(wanted.size()) ? 1 : 0);
      for (std::size_t column = 0, count = cells.size(); column < count; ++column) {
        const std::size_t own_tail = column + 1 < csv.size() ? tail : 0;
        // Of a cell that is not in use, it matters only whether it has any text.
        const std::string_view cell =
            wanted[column] != 0 ? csv.take(column, own_tail) : trim(csv.typed(column, own_tail));
        cells[column].text =
            wanted[column] != 0 || cell != std::string_view(empty.data(), empty.size()) ? cell : "";
      }
      TableRow row{cells, csv.place(), request.keeps_typed ? typed : csv.text()};
      visit(row);
    });
  }

 private:
  Cut cut(std::string_view text, std::uint64_t max_records, bool last) const override;
  std::string_view record_name() const override { return "a row"; }
  std::string_view why_unended(std::string_view text) const override {
    return std::ranges::any_of(text, is_line_end) ? kUnclosedQuote : "";
  }

  Dialect dialect_;
};

Framing::Cut CsvContainer::cut(std::string_view text, std::uint64_t max_records, bool last) const {
  if (dialect_.quote == 0 || text.find(dialect_.quote) == std::string_view::npos)
    return Framing::cut(text, max_records, last);
  const std::string uncovered = with_quotes_uncovered(text, dialect_.quote);
  if (!uncovered.empty())
    text = std::string_view(uncovered).substr(TextChunk::kMargin, text.size());
  if (max_records == kNoLimit) return {size_of_whole_rows(text, dialect_)};
  Cut found;
  CellScan scan;
  do {
    const std::size_t base = found.bytes;
    scan_cells(text.substr(base), dialect_, scan);
    for (std::size_t row = 0; row < scan.row_count; ++row) {
      const std::size_t end = base + scan.cell_ends[scan.row_ends[row]];
      const bool continues_line_end = end > 0 && text.substr(end - 1, 2) == "\r\n";
      if (!continues_line_end && found.records == max_records) return found;
      found = {end + 1, found.records + (continues_line_end ? 0 : 1)};
    }
  } while (scan.row_count > 0);
  return found;
}

}  // namespace

std::shared_ptr<const Container> delimited_container(Dialect dialect) {
  return std::make_shared<CsvContainer>(std::move(dialect));
}

std::size_t size_of_quoted_cell(std::string_view text, bool has_backslashes, char quote) {
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == quote && !text.substr(at + 1).starts_with(quote)) return at + 1;
    at += text[at] == quote || (has_backslashes && text[at] == '\\');
  }
  return 0;
}

std::size_t before_last_cell(std::string_view text, const Dialect& dialect) {
  // A quote opens a cell after what decoding will turn into a space, or drop.
  std::string copy = std::string(TextChunk::kMargin, '\n').append(text);
  copy.append(TextChunk::kMargin, '\n');
  if (text.starts_with(kUtf8Mark)) copy.replace(TextChunk::kMargin, kUtf8Mark.size(), "   ");
  for (std::size_t at = 0; (at = copy.find(kNoBreakSpace.back(), at + 1)) != std::string::npos;) {
    if (copy[at - 1] == kNoBreakSpace.front()) copy[at - 1] = ' ';
    if ((copy[at - 1] & 0x80) == 0) copy[at] = ' ';
  }
  const std::size_t size = size_of_whole_cells({&copy[TextChunk::kMargin], text.size()}, dialect);
  return size > 0 ? size - 1 : 0;
}

void reject_csv(const TextChunk& chunk, const Dialect& dialect, const char* position,
                const RowError& error) {
  std::string_view rest(position, chunk.text().end());
  std::vector<Advice> advice;
  if (!dialect.has_backslashes && error.remedies.empty() &&
      take_line(rest).find("\\\"") != std::string_view::npos) {
    advice.push_back(chunk.notes().adviser().through("if a backslash escapes a quote",
                                                     R"(sed 's/\\"/""/g')", chunk.file_name()));
  }
  chunk.reject(position - chunk.data(), error, std::move(advice));
}

const char* reject_quote(const TextChunk& chunk, const Dialect& dialect, const BadQuote& fault) {
  // Programs that write tabs, or rarer delimiters, mostly quote nothing.
  const bool may_be_unquoted =
      dialect.separator != "," && dialect.separator != ";" && !dialect.is_told;
  reject_csv(chunk, dialect, fault.position,
             may_be_unquoted ? RowError(fault.what(), "if nothing is quoted", {"--quote", "none"})
                             : RowError(fault.what()));
  return std::find_if(fault.position, chunk.text().end(), is_line_end) + 1;
}

std::string_view CsvRow::clean(char* begin, char* end) const {
  const bool quoted_simply = end - begin > 2 && dialect_.quote == '"' &&
                             !dialect_.has_backslashes && *begin == '"' && end[-1] == '"' &&
                             is_trim(begin + 1, end - 1) && !may_need_unquoting(begin + 1, end - 1);
  return quoted_simply ? std::string_view(begin + 1, end - 1) : clean_fully(begin, end);
}

std::string_view CsvRow::clean_fully(char* begin, char* end) const {
  const std::string_view cell = trim({begin, end});
  if (!cell.starts_with(dialect_.quote)) return cell;
  const std::size_t size = size_of_quoted_cell(cell, dialect_.has_backslashes, dialect_.quote);
  if (size == cell.size()) {
    begin += cell.data() - begin;
    return trim(unquote(begin + 1, begin + size - 1));
  }
  // `"Best" tea` is harmless. Where the quotes hide a separator, cells may have run together.

  const std::string_view quoted = size > 0 ? cell.substr(0, size - 1) : cell;
  if (quoted.ends_with('\\') || cell.find(dialect_.separator) != std::string_view::npos ||
      std::ranges::any_of(cell, is_line_end)) {
    throw BadQuote(std::ranges::any_of(quoted, is_line_end)
                       ? std::string(kUnclosedQuote)
                       : fmt::format("a quote in {0} is never closed, or stands inside a quoted "
                                     "cell, where it must be doubled ({1}{1})",
                                     excerpt(cell), dialect_.quote),
                   begin);
  }
  return cell;
}

// Undoes escapes and makes each line end an LF, which leaves the count of lines as it was.
std::string_view CsvRow::unquote(char* begin, const char* end) const {
  char* out = begin;
  for (const char* in = begin; in != end; ++in) {
    const bool is_escape =
        *in == '\\' && dialect_.has_backslashes && (in[1] == '\\' || in[1] == dialect_.quote);
    if (is_escape || *in == dialect_.quote || (*in == '\r' && in[1] == '\n')) ++in;
    const char byte = *in;
    *out++ = byte == '\r' ? '\n' : byte;
  }
  std::fill_n(out, end - out, ' ');
  return {begin, out};
}

bool CsvRow::is_blank() const {
  return std::all_of(text().begin(), text().end(), [&](char byte) {
    return byte == dialect_.separator.back() || byte == dialect_.quote || is_space(byte);
  });
}

bool CsvRow::may_swallow_rows() const {
  const char delimiter = dialect_.separator.back();
  std::string_view rest = text();
  // In prose, a space follows the comma.
  if (std::ranges::none_of(rest, is_line_end) || size_ < 2 ||
      rest.find(std::string{delimiter, ' '}) != std::string_view::npos)
    return false;
  while (!rest.empty()) {
    if (std::ranges::count(take_line(rest), delimiter) + std::size_t{1} != size_) return false;
  }
  return true;
}

}  // namespace crop::internal
