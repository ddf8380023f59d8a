// Whether a row names the columns under it: by its words, by its contrast with them, or by novelty.
#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <unordered_set>

#include "input/detection/header.hpp"
#include "input/detection/plain_lines.hpp"
#include "input/detection/profile.hpp"
#include "input/rows/list_cell.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/time_text.hpp"
#include "input/rows/truth.hpp"

namespace crop::internal::detection {
namespace {

using enum HeaderSign;

std::string_view last_of(const SampleRow& row) { return row.cells[row.reach - 1]; }
bool is_value(std::string_view cell) {
  return number_in(cell) || lenient_truth_of(cell) == true || truth_of(cell);
}

// Joined files repeat their header, so copies of the whole row are left aside.
bool recurs(const SampleRow& row, Rows below) {
  const std::unordered_set<std::string_view> cells(row.cells.begin(), row.cells.end());
  // Most cells differ from all of the row's in their first byte, which spares the hashing.
  std::array<bool, 256> starts{};
  for (const std::string_view cell : cells)
    starts[cell.empty() ? 0 : static_cast<std::uint8_t>(cell[0])] = true;
  return std::ranges::any_of(below, [&](const SampleRow& other) {
    return other.text != row.text && std::ranges::any_of(other.cells, [&](std::string_view cell) {
             return !cell.empty() && starts[static_cast<std::uint8_t>(cell[0])] &&
                    cells.contains(cell);
           });
  });
}

// As "item1" does with "item7" in made-up data.
bool shares_stem(const SampleRow& row, Rows below) {
  const std::string_view stem = stem_of(last_of(row));
  return stem != last_of(row) && std::ranges::any_of(below, [&](const SampleRow& other) {
           return other.text != row.text && stem != last_of(other) &&
                  stem_of(last_of(other)) == stem;
         });
}

// The columns where a row is of another kind than the rows under it, and of the same.
struct Contrast {
  std::size_t differing_columns = 0;
  std::size_t differing_cells = 0;  // under it
  std::size_t agreeing_columns = 0;
  std::size_t flag_columns = 0;
  std::size_t named_flag_columns = 0;
  double chance = 1;  // that a row of data would have only values that no other row has
};

Contrast contrast_of(const SampleRow& row, const Profile& body) {
  Contrast contrast;
  for (std::size_t at = 0; at < body.width(); ++at) {
    const ColumnProfile& column = body[at];
    const std::string_view cell = row.cell(at);
    if (cell.empty() || column.filled == 0) continue;
    bool agrees = false;
    bool is_typed = true;
    if (column.kind == ColumnKind::kFlag) {
      // A column of x under an x is letters, but one of 0 and 1 may be called x.
      agrees =
          (column.truths > 0 ? truth_of(cell) : lenient_truth_of(cell)) || cell == body.yes_mark();
      is_typed = body.has_telling_flags() && column.truths + column.noes + column.gaps() > 0;
      ++contrast.flag_columns;
      contrast.named_flag_columns += !agrees;
    } else if (column.is_numeric() || column.kind == ColumnKind::kDate) {
      agrees = number_in(cell) || is_time(cell);
    } else if (column.list.sign == ListShape::Sign::kFirm && !column.list.separator) {
      agrees = list_body(cell).has_value();
    } else {
      agrees = column.is_coded() && is_digit(cell.front());
      is_typed = column.is_coded() && !has_digit(cell);
    }
    contrast.agreeing_columns += agrees;
    contrast.differing_columns += is_typed && !agrees;
    contrast.differing_cells += is_typed && !agrees ? column.filled : 0;
    contrast.chance *= static_cast<double>(column.lone + 1) /
                       static_cast<double>(column.filled + 1) /
                       (column.meaning.topic != Topic::kNone ? kOddsOfKnownName : 1);
  }
  return contrast;
}

// The names of flags and quantities may be numbers, even 0 and 1, but no two are alike.
bool names_items(const SampleRow& row, const Profile& body, const Contrast& contrast,
                 bool is_told) {
  const std::set<std::string_view> names(row.cells.begin(), row.cells.end());
  const bool are_distinct = names.size() - names.count("") == row.filled;
  const bool starts_with_name =
      row.cells[0].empty() || (!has_digit(row.cells[0]) && body[0].is_coded());
  if (are_distinct && starts_with_name && body.width() > 2 && body[0].distinct == body.rows() &&
      body[1].zeros + body[2].zeros > 0)
    return true;
  if (contrast.named_flag_columns == 0 || (!is_told && !body.has_telling_flags())) return false;
  if (is_told) return are_distinct || contrast.named_flag_columns == contrast.flag_columns;
  // A row of numbers is a basket too, and those under it may repeat it or have a 0 and 1 by chance.
  const bool is_numbers = std::ranges::all_of(row.cells, is_digits);
  std::size_t others = 0;
  bool has_plain_flags = !body.yes_mark().empty();
  for (std::size_t at = 0; at < body.width(); ++at) {
    const ColumnProfile& column = body[at];
    const bool is_flag = column.kind == ColumnKind::kFlag;
    const bool holds_name = is_flag && column.is_numeric() && column.truths < column.filled;
    if (is_numbers && (body.rows() < kRowsForLabels ? holds_name || (!is_flag && column.filled > 0)
                                                    : holds_name && column.zeros == 0))
      return false;
    others += at > 0 && !is_flag && column.filled > 0;
    has_plain_flags |= is_flag && column.truths + column.noes > 0;
  }
  if (contrast.named_flag_columns < contrast.flag_columns) return are_distinct && others == 0;
  return contrast.flag_columns > std::clamp<std::size_t>(row.filled - 2, 1, 2) &&
         (has_plain_flags || contrast.differing_cells > 0);
}

HeaderSign sign_of_novelty(double chance, const Profile& body) {
  ColumnList columns(body.width());
  std::iota(columns.begin(), columns.end(), 0);
  const auto count_filled = [&](std::size_t least) -> std::size_t {
    return std::ranges::count_if(columns, [&](auto at) { return body[at].filled >= least; });
  };
  // Baskets have rare items in any column, so there a novel row means less.
  if (body.overlap(columns) && !exceeds(body.rows_with_repeats(columns), kQuarter, body.rows()))
    return chance < kChanceOfSureHeader && count_filled(body.rows()) == columns.size() ? kWeak
                                                                                       : kNone;
  if (body.rows() < kRowsForKinds ||
      !exceeds(count_filled((body.rows() + 1) / 2), kHalf, columns.size()))
    return kNone;
  return chance < kChanceOfSureHeader    ? kSure
         : chance < kChanceOfFairHeader  ? kFair
         : chance <= kChanceOfWeakHeader ? kWeak
                                         : kNone;
}

// Above a lone column of lists, any first row could be a basket of one item.
bool names_lone_column(const SampleRow& row, Rows below) {
  const NameMeaning meaning = meaning_of(row.cells[0]);
  const auto is_list = [](const SampleRow& other) { return may_be_list(last_of(other)); };
  const auto mentions = [&](const SampleRow& other) {
    return other.text.find(row.cells[0]) < other.text.size();
  };
  return (meaning.topic != Topic::kNone || meaning.is_list) && fit_in_width(below, 1) &&
         !is_list(row) && std::ranges::any_of(below, is_list) &&
         std::ranges::none_of(below, mentions);
}

// Each column has the first row's cell or nothing, and no other row has them all.
bool is_inventory(const SampleRow& row, Rows below, const Profile& body) {
  std::size_t fullest = 0;
  for (std::size_t place = 0; place < below.size(); ++place) {
    std::size_t filled = 0;
    for (std::size_t at = 0; at < body.width(); ++at) {
      if (body[at].values[place] == 0) continue;
      if (below[place].cell(at) != row.cell(at)) return false;
      ++filled;
    }
    fullest = std::max(fullest, filled);
  }
  return below.size() >= kRowsForCounting && row.filled == body.width() && row.filled > 2 &&
         fullest < row.filled &&
         std::ranges::none_of(row.cells, [](auto cell) { return MissingValues::all().has(cell); });
}

}  // namespace

HeaderSign header_sign(Rows table, const TableSample& sample, const InputOptions& options,
                       bool is_on_trial) {
  using enum InputFormat;
  const SampleRow& row = table.front();
  const Rows below = table.subspan(1);
  const InputFormat format = options.format;
  const bool may_be_baskets = format == kAuto || format == kBaskets;
  if (format == kOneHot && std::ranges::none_of(row.cells, is_value) &&
      (row.filled > 1 || !lenient_truth_of(last_of(row))))
    return kSure;
  if (row.filled < 2)
    return format != kBaskets && row.reach == 1 && names_lone_column(row, below) ? kSure : kNone;

  std::vector<NameMeaning> names;
  for (const std::string_view cell : row.cells) {
    if (names.size() < kComparedColumns && !is_digits(cell)) names.push_back(meaning_of(cell));
  }
  const bool has_basket = std::ranges::any_of(names, &NameMeaning::names_basket);
  const bool has_item = std::ranges::any_of(names, &NameMeaning::names_item);
  const bool is_telling =
      format == kLong
          ? (has_basket || has_item) && std::ranges::none_of(row.cells, has_digit)
          : std::ranges::any_of(names, &NameMeaning::names_id) || (has_basket && has_item);
  if (is_telling && !is_digits(row.cells[0]) && !recurs(row, below)) return kSure;
  if (below.empty()) return format == kCategories ? kSure : kNone;
  const auto is_copy = [&](const SampleRow& other) { return other.text == row.text; };
  if (format != kLong && first_numbered(std::span(row.cells).first(row.reach)) &&
      !is_copy(below[0]) && std::ranges::max(below, {}, &SampleRow::reach).reach <= row.reach &&
      !shares_stem(row, below))
    return kSure;

  // A table has no more columns than names, but for a list that spills out of its last.
  const std::size_t width = columns_under(row, below);
  const bool has_shape =
      !may_be_baskets || have_width(below, width) || meaning_of(last_of(row)).is_list;
  const auto is_flag = [&](std::string_view cell) {
    return cell.size() <= 1 || is_value(cell) || cell == below[0].cells[0];
  };
  // Some programs leave out the empty cells at the end of a row.
  if (!has_shape &&
      (!fit_in_width(below, width) || !(std::ranges::all_of(below[0].cells, is_flag) ||
                                        std::ranges::any_of(below[0].cells, has_digit))))
    return kNone;
  // The rows up to a second copy of the header, unless that is what the data is like.
  const Rows part(below.begin(), std::ranges::find_if(below, is_copy));
  const Rows rows = part.size() < (may_be_baskets ? kRowsForKinds : 1) ? below : part;
  const Profile body(rows, &row, width, sample, options);
  const Contrast contrast = contrast_of(row, body);
  if (format != kBaskets && names_items(row, body, contrast, format == kOneHot)) return kSure;
  if (!has_shape && (contrast.differing_columns <= 2 || contrast.differing_cells < kCellsToTrust))
    return kNone;
  if (part.size() == below.size() && is_inventory(row, rows, body)) return kWeak;
  if (contrast.agreeing_columns > 0) return kNone;

  const bool is_novel = !recurs(row, below) && std::ranges::none_of(row.cells, [](auto cell) {
    return MissingValues::all().has(cell);
  });
  const std::size_t known =
      names.size() - std::ranges::count(names, Topic::kNone, &NameMeaning::topic);
  // Many cells outweigh a name that happens to be a value too.
  const std::size_t needed = !may_be_baskets      ? 1
                             : !is_novel          ? kCellsToTrust
                             : known > 0          ? 2
                             : format == kBaskets ? kRowsForRepeats + 1
                                                  : kRowsForKinds;
  if (contrast.differing_cells >= needed) return kSure;
  if (!is_novel || part.size() < below.size() || shares_stem(row, below) || format == kBaskets)
    return kNone;
  const bool are_known =
      (known == row.filled || std::ranges::none_of(row.cells, has_digit)) &&
      ((known > 1 && reaches(known, kHalf, row.filled) && !is_on_trial) ||
       (row.cells[0].size() > 1 && name_ends_of_edge(row.cells[0], row.cells[1])));
  if (format == kCategories || are_known) return kSure;
  const HeaderSign sign = sign_of_novelty(contrast.chance, body);
  return !is_on_trial ? sign : sign == kSure ? kWeak : kNone;
}

bool continues_header(const SampleRow& header, Rows table, const TableSample& sample,
                      const InputOptions& options) {
  const SampleRow& row = table.front();
  const Rows below = table.subspan(1, std::min(table.size() - 1, kRowsToTrust));
  if (below.size() < 2 || row.reach > header.cells.size() ||
      std::ranges::any_of(row.cells, is_value))
    return false;
  const auto is_dashes = [](std::string_view cell) {
    return cell.find_first_not_of('-') > cell.size();
  };
  if (std::ranges::all_of(row.cells, is_dashes) && contains(row.text, "---")) return true;
  const auto has_key = [](const SampleRow& other) { return !other.cells[0].empty(); };
  if (header.filled + 1 < row.reach + has_key(header) && !has_key(row) &&
      std::ranges::all_of(below, has_key))
    return true;
  if (row.filled < 2 || !reaches(row.filled, kHalf, header.filled) || recurs(row, table.subspan(1)))
    return false;
  // The questions of a survey are sentences, and its answers are short.
  const Profile body(below, nullptr, row.reach, sample, options);
  std::size_t questions = 0;
  for (std::size_t at = 0; at < body.width(); ++at) {
    const std::string_view cell = row.cells[at];
    questions += (cell.ends_with('?') || cell.starts_with("{\"") ||
                  count_words(cell) >= kWordsInProseLine) &&
                 body[at].spaces <= body[at].filled;
  }
  const Contrast contrast = contrast_of(row, body);
  return contrast.agreeing_columns == 0 &&
         (contrast.differing_columns > 1 ||
          (questions > 0 && contrast.differing_columns + questions > 1));
}

}  // namespace crop::internal::detection
