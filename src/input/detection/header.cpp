#include "input/detection/header.hpp"

#include <algorithm>
#include <set>

#include "base/ascii.hpp"
#include "input/detection/column_names.hpp"
#include "input/detection/plain_lines.hpp"
#include "input/detection/thresholds.hpp"
#include "input/file_layout.hpp"
#include "input/rows/numbers.hpp"
#include "items/item.hpp"

namespace crop::internal::detection {
namespace {

bool is_number(std::string_view cell) { return number_in(cell).has_value(); }

bool start_with_index(Rows rows) {
  std::optional<std::uint64_t> next = canonical_number(rows.front().cell(0));
  return next && *next <= 1 && std::ranges::all_of(rows, [&](const SampleRow& row) {
           return canonical_number(row.cell(0)) == (*next)++;
         });
}

SampleRow with_first_name(SampleRow row) {
  row.cells.insert(row.cells.begin(), "");
  ++row.reach;
  return row;
}

// pandas, and R's write.csv(), leave the name of the index empty.
bool heads_index(const SampleRow& row, Rows below) {
  if (row.cells.size() < 2 || !row.cells[0].empty() || below.size() < 2) return false;
  std::set<std::string_view> numbers;
  for (const SampleRow& other : below) {
    if (is_number(other.cell(0))) numbers.insert(other.cell(0));
  }
  return start_with_index(below) ||
         (!is_number(row.cells[row.reach - 1]) && below.size() >= kRowsForCounting &&
          reaches(numbers.size(), kAlmostAll, below.size()));
}

// R's write.table() leaves that cell out.
bool lacks_first_name(Rows table, const TableSample& sample, const TextTraits& text) {
  const SampleRow& row = table.front();
  const Rows below = table.subspan(1);
  if (below.size() < 2 || row.filled < row.cells.size() ||
      std::ranges::any_of(row.cells, is_number))
    return false;
  const bool fits = have_width(below, row.reach + 1) &&
                    std::ranges::count(below, row.reach + 1, &SampleRow::reach) > 0;
  if (start_with_index(below)) {
    const bool is_over_list =
        row.reach == 1 && !have_width(below, usual_width(below)) && below.size() >= kRowsForKinds;
    return (fits || is_over_list) &&
           (!text.is_numeric || below.size() >= kRowsForCounting || (fits && row.filled > 1));
  }
  if (!fits || row.filled < 2 || is_number(below.front().cell(0))) return false;
  std::set<std::string_view> names;
  for (const SampleRow& other : below) names.insert(other.cell(0));
  std::vector<SampleRow> shifted(table.begin(), table.end());
  shifted.front() = with_first_name(row);
  // A title may happen to have one cell fewer than the header under it.
  return names.size() == below.size() && header_sign(shifted, sample, {}) == HeaderSign::kSure &&
         header_sign(below, sample, {}) != HeaderSign::kSure;
}

// Orange's .tab has a row of types and one of roles under the names.
std::size_t count_rows_of_types(Rows below) {
  constexpr std::string_view kTypes = " d c s t discrete continuous string text time basket ";
  constexpr std::string_view kRoles = " class meta ignore weight c m i w ";
  if (below.size() < 2) return 0;
  const SampleRow& types = below[0];
  std::size_t known = 0;
  for (std::size_t column = 0; column < types.reach; ++column) {
    const std::string_view type = types.cells[column];
    const auto has_it = [&](const SampleRow& row) { return row.cell(column) == type; };
    const bool is_known = is_listed(lower_case(type), kTypes);
    known += is_known;
    if (!type.empty() &&
        ((!is_known && count_words(type) < 2) || std::ranges::any_of(below.subspan(2), has_it)))
      return 0;
  }
  const bool has_roles =
      below[1].cells.size() > 1 && std::ranges::all_of(below[1].cells, [&](auto cell) {
        return cell.empty() || is_listed(lower_case(cell), kRoles) || cell.find('=') < cell.size();
      });
  // Letters like "d,d" may be a basket, unless they have Orange's tabs or its third row, if blank.
  const bool has_form =
      std::set(types.cells.begin(), types.cells.end()).size() < types.filled &&
      (has_roles || below[1].line > types.line + 1 || types.text.find('\t') < types.text.size());
  const bool are_types = (has_roles && std::ranges::count(below[1].cells, "class") > 0) ||
                         (known > 1 && (has_form || types.text.size() > 3 * types.reach));
  return are_types ? 1 + has_roles : 0;
}

// A line like "# a,b" that fits the table may be its header.
std::size_t count_remarks(Rows rows, const TextTraits& text, const InputOptions& options) {
  std::size_t count = 0;
  for (; count < rows.size(); ++count) {
    const SampleRow& row = rows[count];
    const bool is_comment = is_remark(row.text) || (text.is_numeric && starts_comment(row.text[0]));
    const bool fits = count + 1 < rows.size() && row.filled > 1 &&
                      row.reach == rows[count + 1].reach && !is_remark(rows[count + 1].text);
    if (!is_comment || (fits && (options.header == true || !text.is_numeric))) break;
  }
  return count;
}

// The rows above a wider table.
std::size_t count_titles(Rows rows, bool is_long) {
  const std::size_t width = usual_width(rows);
  const bool is_fixed = have_width(rows.subspan(std::min(rows.size() / 2, kMostTitleRows)), width);
  const auto is_title = [&](const SampleRow& row) {
    // A row of a long or onehot table that has but one cell filled is no title.
    const std::string_view first = row.cells[0];
    const bool is_named =
        count_words(first) > 1 || (!is_long && first.size() > 1 && is_letter(first[0]));
    const bool is_data = row.cells.size() == width && width > 1 && !is_named &&
                         (is_long || row.cells[row.reach - 1].size() == 1);
    return !is_data && (row.filled == 1 || (is_fixed && row.cells.size() < width));
  };
  const std::size_t count = std::find_if_not(rows.begin(), rows.end() - 1, is_title) - rows.begin();
  return count > kMostTitleRows || (count + 1 == rows.size() && rows[count].filled < 2) ? 0 : count;
}

void take_header(std::size_t at, const TableSample& sample, const TextTraits& text,
                 const InputOptions& options, TableTop& top) {
  const Rows rows = sample.rows;
  top.titles = at;
  top.sign = HeaderSign::kSure;
  SampleRow& header = top.header.emplace(
      lacks_first_name(rows.subspan(at), sample, text) ? with_first_name(rows[at]) : rows[at]);
  header.reach = columns_under(header, rows.subspan(at + 1));
  top.first_data = at + 1 + count_rows_of_types(rows.subspan(at + 1));
  for (; top.first_data < rows.size(); ++top.first_data) {
    const SampleRow& row = rows[top.first_data];
    if (row.line > text.rule_line &&
        (top.first_data >= at + kMostHeaderRows ||
         !continues_header(header, rows.subspan(top.first_data), sample, options)))
      break;
    // Under a name that spans several columns, the second row has the name of each.
    for (std::size_t column = 0; column < std::min(row.reach, header.cells.size()); ++column) {
      const bool spans = column + 1 < header.cells.size() && header.cells[column + 1].empty();
      if (row.cells[column].empty() || (!spans && !header.cells[column].empty())) continue;
      header.cells[column] = row.cells[column];
      header.reach = std::max(header.reach, column + 1);
    }
  }
}

}  // namespace

TableTop find_header(const TableSample& sample, const TextTraits& text, const InputOptions& options,
                     std::optional<std::size_t> known) {
  const Rows rows = sample.rows;
  TableTop top;
  const auto header_at = [&](std::size_t at) {
    take_header(at, sample, text, options, top);
    return top;
  };
  if (known) return header_at(*known);
  top.remarks = top.titles = top.first_data = count_remarks(rows, text, options);
  if (options.header == false || top.remarks == rows.size()) return top;
  const std::size_t titles =
      top.remarks + count_titles(rows.subspan(top.remarks), options.format == InputFormat::kLong);
  if (rows[titles].line < text.rule_line) return header_at(titles);
  for (std::size_t at = top.remarks; at <= titles; ++at) {
    if (lacks_first_name(rows.subspan(at), sample, text) ||
        heads_index(rows[at], rows.subspan(at + 1)))
      return header_at(at);
  }
  // A second header hides how the first differs from the data.
  const Rows below = rows.subspan(titles + 1);
  const bool has_second = !below.empty() && rows[titles].filled >= below[0].filled &&
                          !has_digit(rows[titles].cells[0]) &&
                          continues_header(rows[titles], below, sample, options);
  HeaderSign sign = has_second || count_rows_of_types(below) > 0
                        ? HeaderSign::kSure
                        : header_sign(rows.subspan(titles), sample, options, text.is_on_trial);
  const bool is_open = options.format == InputFormat::kAuto;
  const bool may_be_baskets = is_open || options.format == InputFormat::kBaskets;
  // Headings that span several columns each may stand over their names.
  if (is_open && !options.header && below.size() > 1 &&
      rows[titles].cells.size() == below[0].cells.size() &&
      !exceeds(rows[titles].filled, kHalf, below[0].filled) &&
      below[0].filled == below[0].cells.size() &&
      header_sign(below, sample, options, text.is_on_trial) == HeaderSign::kSure)
    return header_at(titles + 1);
  if (sign == HeaderSign::kSure ||
      (options.header && (!may_be_baskets || sign == HeaderSign::kFair)))
    return header_at(titles);
  // Words above numbers are a title if the rows under them are a table, but a header if baskets.
  const SampleRow& first = rows[top.remarks];
  const bool is_over_numbers = text.is_numeric && !text.has_spaces &&
                               is_title_of_numbers(first.cells) &&
                               (first.filled > 1 || titles == top.remarks);
  if (may_be_baskets && (options.header || is_over_numbers)) return header_at(top.remarks);
  top.titles = top.first_data = titles;
  if (sign == HeaderSign::kFair && is_open) header_at(titles);
  top.sign = sign;
  return top;
}

}  // namespace crop::internal::detection
