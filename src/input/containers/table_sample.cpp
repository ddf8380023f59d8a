#include "input/containers/table_sample.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "input/text/lines.hpp"
#include "input/text/survey.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostSampleRows = 200;
constexpr std::size_t kMostSampleCells = 40000;
constexpr std::size_t kFewestSampleRows = 12;

bool are_few(std::ptrdiff_t misfits, Rows rows) {
  return 20 * static_cast<std::size_t>(misfits) <= rows.size();
}

}  // namespace

void TableSample::add(const TableRow& row, std::uint64_t line, std::uint64_t lines_through) {
  if (cells_ > kMostSampleCells && rows.size() >= kFewestSampleRows) return;
  SampleRow kept{std::string(row.typed), line, lines_through, {}};
  std::size_t size = 0;
  for (const Cell& cell : row.cells) {
    for (const Cell& value : cell.values()) size += value.text.size() + 1;
  }
  std::vector<char> text(size);
  char* end = text.data();
  kept.cells.reserve(row.cells.size());
  for (const Cell& cell : row.cells) {
    const char* const start = end;
    if (cell.type == Cell::Type::kList) list_columns.add(kept.cells.size());
    for (const Cell& value : cell.values()) {
      if (end != start && !value.text.empty()) *end++ = kSampleListSeparator;
      end = std::ranges::copy(value.text, end).out;
    }
    if (kept.cells.emplace_back(start, end - start).empty()) continue;
    ++kept.filled;
    kept.reach = kept.cells.size();
  }
  if (kept.filled == 0) return;
  cells_ += kept.cells.size();
  texts_.push_back(std::move(text));
  rows.push_back(std::move(kept));
}

TableSample sample_table(const Container& container, TextChunk& chunk, std::string_view text) {
  TableSample sample;
  sample.schema = container.schema();
  if (chunk.table_rows() != nullptr) {
    container.read(chunk, {}, {.keeps_typed = true}, [&](TableRow& row) {
      sample.add(row, chunk.first_line() + row.place, row.place + 1);
    });
    return sample;
  }
  // Empty lines, of which a sheet may start with many, are records too.
  while (!text.empty() && is_line_end(text.front())) text.remove_prefix(1);
  text = text.substr(0, container.framing().cut(text, kMostSampleRows, false).bytes);
  std::size_t counted = 0;
  std::uint64_t lines = 0;
  container.read(chunk, text, {.keeps_typed = true}, [&](TableRow& row) {
    lines += survey(chunk.text().substr(counted, row.place - counted)).line_ends;
    counted = row.place;
    const bool spans_lines = row.typed.find_first_of("\r\n") != std::string_view::npos;
    sample.add(row, chunk.first_line() + lines,
               lines + 1 + (spans_lines ? survey(row.typed).line_ends : 0));
  });
  if (sample.schema.omits_last_cells && !sample.rows.empty()) {
    const std::size_t width = std::ranges::max_element(sample.rows, {}, &SampleRow::reach)->reach;
    const std::size_t most = std::max(kFewestSampleRows, kMostSampleCells / width);
    if (sample.rows.size() > most) sample.rows.resize(most);
    for (SampleRow& row : sample.rows) row.cells.resize(width);
  }
  return sample;
}

std::size_t usual_width(Rows rows) {
  std::map<std::size_t, std::size_t> rows_by_width;
  std::size_t usual = 0;
  for (const SampleRow& row : rows) {
    if (++rows_by_width[row.cells.size()] > rows_by_width[usual]) usual = row.cells.size();
  }
  return usual;
}

bool have_width(Rows rows, std::size_t width) {
  const auto misfits = [&](const SampleRow& row) {
    return row.reach > width || row.cells.size() < width;
  };
  return are_few(std::ranges::count_if(rows, misfits), rows);
}

bool fit_in_width(Rows rows, std::size_t width) {
  return are_few(
      std::ranges::count_if(rows, [&](const SampleRow& row) { return row.reach > width; }), rows);
}

std::size_t columns_under(const SampleRow& header, Rows rows) {
  const auto ends_elsewhere = [&](const SampleRow& row) {
    return row.reach != header.cells.size();
  };
  const bool are_full = !rows.empty() && are_few(std::ranges::count_if(rows, ends_elsewhere), rows);
  return are_full ? header.cells.size() : header.reach;
}

bool has_digit(std::string_view cell) { return std::any_of(cell.begin(), cell.end(), is_digit); }

}  // namespace crop::internal
