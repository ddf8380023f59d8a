#include "input/detection/table_sample.hpp"

#include <algorithm>
#include <map>

#include "input/containers/csv.hpp"
#include "input/layouts/truth.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {

std::vector<SampleRow> sample_rows(TextChunk& sample, std::string_view text, char delimiter) {
  constexpr std::size_t kMostRows = 200;
  const std::size_t size = CsvFraming(delimiter).cut(text, kMostRows, false).bytes;
  std::vector<SampleRow> rows;
  for_each_row(sample, text.substr(0, size), delimiter, "", [&](CsvRow typed) {
    SampleRow row{std::string(typed.text()), typed.text().data(), {}};
    row.cells.reserve(typed.size());
    for (std::size_t column = 0; column < typed.size(); ++column) {
      if (row.cells.emplace_back(typed.take(column)).empty()) continue;
      ++row.filled;
      row.reach = column + 1;
    }
    if (row.filled > 0) rows.push_back(std::move(row));
  });
  return rows;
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
  const auto misfits = std::count_if(rows.begin(), rows.end(), [&](const SampleRow& row) {
    return row.reach > width || row.cells.size() < width;
  });
  return 20 * static_cast<std::size_t>(misfits) <= rows.size();
}

ColumnProfile profile_of(Rows rows, std::size_t column) {
  ColumnProfile profile;
  std::vector<std::string_view> cells;
  for (const SampleRow& row : rows) {
    const std::string_view cell = row.cell(column);
    if (cell.empty()) continue;
    profile.with_digit += has_digit(cell) ? 1 : 0;
    profile.truths += truth_of(cell) ? 1 : 0;
    profile.runs += cells.empty() || cell != cells.back() ? 1 : 0;
    cells.push_back(cell);
  }
  profile.filled = cells.size();
  std::sort(cells.begin(), cells.end());
  profile.distinct = std::unique(cells.begin(), cells.end()) - cells.begin();
  return profile;
}

bool has_digit(std::string_view cell) { return std::any_of(cell.begin(), cell.end(), is_digit); }

}  // namespace crop::internal
