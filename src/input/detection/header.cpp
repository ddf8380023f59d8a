#include "input/detection/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "base/ascii.hpp"
#include "input/detection/header_signs.hpp"
#include "input/detection/table_columns.hpp"
#include "input/rows/numbers.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostTitleRows = 10;
// So many numbers in a first column are no chance.
constexpr std::size_t kRowsOfIndex = 10;

// Orange's .tab has a row of types and one of roles under the names.
std::size_t count_orange_rows(Rows below, std::size_t width) {
  constexpr std::string_view kTypes = " d c s t discrete continuous string text time basket ";
  constexpr std::string_view kRoles = " class meta ignore weight c m i w ";
  if (below.size() < 2 || below[0].reach > width || 2 * below[0].filled < width) return 0;
  const SampleRow& types = below[0];
  std::size_t known = 0;
  for (std::size_t column = 0; column < types.reach; ++column) {
    const std::string_view type = types.cells[column];
    const auto has_it = [&](const SampleRow& row) { return row.cell(column) == type; };
    if (type.empty()) continue;
    if (std::ranges::any_of(below.subspan(2), has_it)) return 0;
    known += is_listed(lower_case(type), kTypes) ? 1 : 0;
    if (!is_listed(lower_case(type), kTypes) && type.find(' ') == std::string_view::npos) return 0;
  }
  const auto is_role = [&](std::string_view cell) {
    return cell.empty() || is_listed(lower_case(cell), kRoles) ||
           cell.find('=') != std::string_view::npos;
  };
  const bool has_roles = std::ranges::all_of(below[1].cells, is_role) && below[1].cells.size() > 1;
  const bool is_spelled_out = std::ranges::any_of(types.cells, [&](std::string_view type) {
    return type.size() > 1 && is_listed(lower_case(type), kTypes);
  });
  // Letters like "d,d" may be a basket, unless they have Orange's tabs or its third row, if blank.
  const bool has_form =
      has_roles || below[1].line > types.line + 1 || types.text.find('\t') != std::string::npos;
  const bool has_twins =
      has_form && std::set(types.cells.begin(), types.cells.end()).size() < types.filled;
  const bool names_class = has_roles && std::ranges::count(below[1].cells, "class") > 0;
  if (!names_class && !(known > 1 && 2 * known >= types.filled && (is_spelled_out || has_twins)))
    return 0;
  return has_roles ? 2 : 1;
}

bool starts_with_index(Rows rows) {
  std::optional<std::uint64_t> next = canonical_number(rows.front().cell(0));
  return next && *next <= 1 && std::ranges::all_of(rows, [&](const SampleRow& row) {
           return canonical_number(row.cell(0)) == (*next)++;
         });
}

class TopFinder {
 public:
  TopFinder(const TableSample& sample, const DetectionContext& context)
      : sample_(sample), rows_(sample.rows), context_(context), options_(context.options) {}

  TableTop find() {
    if (names_columns(options_))
      return with_header(
          find_named_header(rows_, options_, context_.file, context_.header(nullptr).offers_peek));
    top_.remarks = top_.titles = top_.first_data = count_remarks();
    if (options_.header == false || top_.remarks == rows_.size()) return top_;
    const std::size_t titles = count_titles(top_.remarks);
    for (std::size_t at = top_.remarks; at <= titles && at + 1 < rows_.size(); ++at) {
      if (lacks_first_name(at) || heads_index(at)) return with_header(at);
    }
    const Rows table = rows_.subspan(titles);
    const bool is_as_before =
        context_.previous != nullptr && table.front().text == context_.previous->header_row;
    const HeaderSign sign =
        is_as_before || count_orange_rows(table.subspan(1), table.front().reach) > 0
            ? HeaderSign::kSure
            : header_sign(table, sample_, options_);
    const bool may_be_baskets =
        options_.format == InputFormat::kAuto || options_.format == InputFormat::kBaskets;
    if (sign == HeaderSign::kSure ||
        (options_.header && (!may_be_baskets || sign == HeaderSign::kLikely)))
      return with_header(titles);
    if (may_be_baskets && (options_.header || is_title_of_numbers())) {
      // It is a title if the rows under it are a table, but a header if they are baskets.
      if (options_.header || rows_[top_.remarks].filled > 1 || titles == top_.remarks)
        return with_header(top_.remarks);
    }
    top_.titles = top_.first_data = titles;
    if (sign == HeaderSign::kLikely && options_.format == InputFormat::kAuto && !sample_.is_trial)
      with_header(titles);
    top_.sign = sign;
    return top_;
  }

 private:
  TableTop with_header(std::size_t at) {
    top_.titles = at;
    top_.sign = HeaderSign::kSure;
    SampleRow& header = top_.header.emplace(rows_[at]);
    if (lacks_first_name(at)) {
      header.cells.insert(header.cells.begin(), "");
      ++header.reach;
    }
    header.reach = columns_under(header, rows_.subspan(at + 1));
    top_.first_data = at + 1 + count_orange_rows(rows_.subspan(at + 1), header.reach);
    return top_;
  }

  bool is_title_of_numbers() const {
    const auto is_number = [](std::string_view cell) { return cell.empty() || is_digits(cell); };
    return sample_.is_numeric && !sample_.has_spaces &&
           !std::ranges::all_of(rows_[top_.remarks].cells, is_number);
  }

  // pandas, and R's write.csv(), leave the name of the index empty.
  bool heads_index(std::size_t at) const {
    const Rows below = rows_.subspan(at + 1);
    if (rows_[at].cells.size() < 2 || !rows_[at].cells[0].empty() || below.size() < 2) return false;
    std::set<std::string_view> numbers;
    for (const SampleRow& row : below) {
      if (number_in(row.cell(0))) numbers.insert(row.cell(0));
    }
    const bool is_named = !number_in(rows_[at].cells[rows_[at].reach - 1]);
    return starts_with_index(below) ||
           (is_named && below.size() >= kRowsOfIndex && 10 * numbers.size() >= 9 * below.size());
  }

  // R's write.table() leaves that cell out.
  bool lacks_first_name(std::size_t at) const {
    const SampleRow& row = rows_[at];
    const Rows below = rows_.subspan(at + 1);
    const auto is_number = [](std::string_view cell) { return number_in(cell).has_value(); };
    if (below.size() < 2 || row.filled < row.reach || std::ranges::any_of(row.cells, is_number))
      return false;
    const std::size_t width = row.reach + 1;
    const auto is_full = [&](const SampleRow& other) { return other.reach == width; };
    const bool fits =
        have_width(below, width) && std::ranges::any_of(below, is_full) && row.cells.size() < width;
    if (starts_with_index(below)) {
      const bool is_over_list =
          row.cells.size() == 1 && !have_width(below, usual_width(below)) && below.size() > 2;
      return (fits || is_over_list) &&
             (!sample_.is_numeric || below.size() >= kRowsOfIndex || (fits && row.filled > 1));
    }
    std::set<std::string_view> names;
    for (const SampleRow& other : below) names.insert(other.cell(0));
    if (!fits || row.filled < 2 || names.size() < below.size()) return false;
    std::vector<SampleRow> shifted(rows_.begin() + static_cast<std::ptrdiff_t>(at), rows_.end());
    shifted.front().cells.insert(shifted.front().cells.begin(), "");
    ++shifted.front().reach;
    // A title may happen to have one cell fewer than the header under it.
    const auto sign_of = [&](Rows table) { return header_sign(table, sample_, {}); };
    return sign_of(shifted) == HeaderSign::kSure && sign_of(below) != HeaderSign::kSure &&
           !is_number(below.front().cell(0));
  }

  // A line like "# a,b" that fits the table may be its header.
  std::size_t count_remarks() const {
    std::size_t count = 0;
    for (; count < rows_.size(); ++count) {
      const SampleRow& row = rows_[count];
      const bool is_comment =
          is_remark(row.text) || (sample_.is_numeric && starts_comment(row.text.front()));
      const bool fits = count + 1 < rows_.size() && row.filled > 1 &&
                        row.reach == rows_[count + 1].reach && !is_remark(rows_[count + 1].text);
      if (!is_comment || (fits && (options_.header == true || !sample_.is_numeric))) break;
    }
    return count;
  }

  // The rows above a wider table. They are titles only if a header or a fixed shape follows.
  std::size_t count_titles(std::size_t first) const {
    const Rows rows = rows_.subspan(first);
    const std::size_t width = usual_width(rows);
    const bool fixed = have_width(rows.subspan(std::min(rows.size() / 2, kMostTitleRows)), width);
    std::size_t count = 0;
    for (; count + 1 < rows.size(); ++count) {
      const SampleRow& row = rows[count];
      const bool short_row = row.filled == 1 || (fixed && row.cells.size() < width);
      // A row of a long or onehot table that has but one cell filled is no title.
      const bool is_named =
          row.cells[0].find(' ') != std::string::npos ||
          (options_.format != InputFormat::kLong &&
           is_letter(row.cell(0).empty() ? '0' : row.cells[0][0]) && row.cells[0].size() > 1);
      const bool is_data =
          row.cells.size() == width && width > 1 && !is_named &&
          (options_.format == InputFormat::kLong || row.cells[row.reach - 1].size() == 1);
      if (!short_row || is_data) return first + count;
      if (count == kMostTitleRows) return first;
    }
    return first + (count > 0 && rows[count].filled > 1 ? count : 0);
  }

  const TableSample& sample_;
  Rows rows_;
  const DetectionContext& context_;
  const InputOptions& options_;
  TableTop top_;
};

}  // namespace

TableTop find_top(const TableSample& sample, const DetectionContext& context) {
  TableTop top;
  if (!sample.schema.columns.empty()) {
    SampleRow& header = top.header.emplace();
    for (const DeclaredColumn& column : sample.schema.columns)
      header.cells.emplace_back(column.name);
    header.filled = header.reach = header.cells.size();
    top.sign = HeaderSign::kSure;
    return top;
  }
  const InputOptions& options = context.options;
  const bool has_no_header =
      sample.schema.rows_are_baskets && !options.header && !names_columns(options);
  return context.at_top && !has_no_header ? TopFinder(sample, context).find() : top;
}

MissingValues missing_in_sample(const InputOptions& options) {
  return options.missing ? MissingValues(*options.missing) : MissingValues::all();
}

}  // namespace crop::internal
