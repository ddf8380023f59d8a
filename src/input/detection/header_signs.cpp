#include "input/detection/header_signs.hpp"

#include <algorithm>
#include <bitset>
#include <numeric>
#include <set>

#include "input/detection/column_names.hpp"
#include "input/detection/table_profile.hpp"
#include "input/rows/list_cell.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/truth.hpp"

namespace crop::internal {
namespace {

bool any_cell(const SampleRow& row, bool (*test)(std::string_view)) {
  return std::ranges::any_of(row.cells, test);
}

// Joined files repeat their header, so copies of the whole row may be left aside.
bool recurs(const SampleRow& row, Rows below) {
  const std::set<std::string_view> cells(row.cells.begin(), row.cells.end());
  // Most cells differ from all of the row's in their size or their first byte.
  std::bitset<1024> sketch;
  const auto bit_of = [&](std::string_view cell) {
    return (cell.size() * 131 + static_cast<unsigned char>(cell.front())) % sketch.size();
  };
  for (const std::string_view cell : cells) {
    if (!cell.empty()) sketch.set(bit_of(cell));
  }
  const auto is_in_row = [&](std::string_view cell) {
    return !cell.empty() && sketch[bit_of(cell)] && cells.contains(cell);
  };
  return std::ranges::any_of(below, [&](const SampleRow& other) {
    return other.text != row.text && std::ranges::any_of(other.cells, is_in_row);
  });
}

// As "item1" does with "item7".
bool shares_stem(const SampleRow& row, Rows below) {
  const auto stem_of = [](std::string_view cell) {
    return cell.substr(0, cell.find_first_of("0123456789"));
  };
  const std::string_view name = row.cells[row.reach - 1];
  return has_digit(name) && std::ranges::any_of(below, [&](const SampleRow& other) {
           const std::string_view cell = other.cells[other.reach - 1];
           return other.text != row.text && has_digit(cell) && stem_of(cell) == stem_of(name);
         });
}

// "item1,item2" may also be the first basket of made-up data.
bool numbers_its_columns(const SampleRow& row, Rows below) {
  if (below.empty() || !first_numbered_name(row)) return false;
  const std::string_view last = row.cells[row.reach - 1];
  const std::string_view stem = last.substr(0, last.find_first_of("0123456789"));
  return below.front().text != row.text && std::ranges::all_of(below, [&](const SampleRow& other) {
           const std::string_view cell = other.cells[other.reach - 1];
           const bool alike = cell.starts_with(stem) && is_digits(cell.substr(stem.size()));
           return other.text == row.text || (other.reach <= row.reach && !alike);
         });
}

// The columns where the first row is of another kind than the rest, and of the same.
struct Contrast {
  std::size_t differing_cells = 0;  // under it
  std::size_t agreeing_columns = 0;
  std::size_t flag_columns = 0;
  std::size_t named_flag_columns = 0;
};

Contrast contrast_of(const SampleRow& row, const TableProfile& body) {
  Contrast contrast;
  const bool has_flags = body.has_telling_flags();
  for (std::size_t at = 0; at < body.width(); ++at) {
    const ColumnProfile& column = body[at];
    const std::string_view cell = row.cell(at);
    if (cell.empty() || column.filled == 0) continue;
    bool differs = false;
    bool agrees = false;
    if (column.kind == ColumnKind::kFlag) {
      // A column of x under an x is letters, but one of 0 and 1 may be called x.
      agrees = (column.truths > 0 ? truth_of(cell) : lenient_truth_of(cell)).has_value() ||
               cell == body.yes_mark();
      differs = !agrees && has_flags &&
                (column.truths > 0 || column.noes > 0 || column.filled < body.rows());
      ++contrast.flag_columns;
      contrast.named_flag_columns += agrees ? 0 : 1;
    } else if (column.is_numeric() || column.kind == ColumnKind::kDate) {
      agrees = number_in(cell) || is_time(cell);
      differs = !agrees;
    } else if (column.list.sign == ListShape::Sign::kFirm && !column.list.separator) {
      agrees = list_body(cell).has_value();
      differs = !agrees;
    } else if (column.is_coded()) {
      agrees = is_digit(cell.front());
      differs = !has_digit(cell);
    }
    contrast.differing_cells += differs ? column.filled : 0;
    contrast.agreeing_columns += agrees ? 1 : 0;
  }
  return contrast;
}

// A row of numbers is a basket too, and those under it may repeat it or hold a 0 and a 1 by chance.
bool may_be_numbered_baskets(const SampleRow& row, const TableProfile& body) {
  constexpr std::size_t kFewRows = 8;
  if (!std::ranges::all_of(row.cells, is_digits)) return false;
  for (std::size_t at = 0; at < body.width(); ++at) {
    const ColumnProfile& column = body[at];
    const bool is_flag = column.kind == ColumnKind::kFlag;
    if (is_flag ? column.is_numeric() && column.truths < column.filled &&
                      (column.zeros == 0 || body.rows() < kFewRows)
                : column.filled > 0 && body.rows() < kFewRows)
      return true;
  }
  return false;
}

// Items may be called 0 and 1, but no two alike.
bool names_flags(const SampleRow& row, const TableProfile& body, const Contrast& contrast,
                 bool is_onehot) {
  const std::set<std::string_view> distinct(row.cells.begin(), row.cells.end());
  const bool are_distinct = distinct.size() - distinct.count("") == row.filled;
  if (contrast.flag_columns == 0 || (!is_onehot && !body.has_telling_flags())) return false;
  if (!is_onehot && may_be_numbered_baskets(row, body)) return false;
  if (contrast.named_flag_columns == contrast.flag_columns) {
    bool has_plain_flags = !body.yes_mark().empty();
    for (std::size_t at = 0; at < body.width(); ++at) {
      has_plain_flags |= body[at].kind == ColumnKind::kFlag && body[at].truths + body[at].noes > 0;
    }
    const bool is_mostly_flags = contrast.flag_columns >= 2 &&
                                 contrast.flag_columns + 1 >= std::min<std::size_t>(row.filled, 4);
    return is_onehot || (is_mostly_flags && (has_plain_flags || contrast.differing_cells > 0));
  }
  const std::size_t ids = body[0].kind != ColumnKind::kFlag ? 1 : 0;
  std::size_t empty = 0;
  for (std::size_t at = ids; at < body.width(); ++at) empty += body[at].filled == 0 ? 1 : 0;
  return are_distinct && contrast.named_flag_columns > 0 &&
         (is_onehot || contrast.flag_columns + ids + empty >= row.filled);
}

// The chance that a row of data would have only values that no other row has.
double chance_of_novelty(const SampleRow& row, const TableProfile& body) {
  double chance = 1;
  for (std::size_t at = 0; at < body.width(); ++at) {
    if (row.cell(at).empty() || body[at].filled == 0) continue;
    chance *= static_cast<double>(body[at].lone + 1) / static_cast<double>(body[at].filled + 1);
    chance /= hint_of(row.cell(at)) != NameHint::kNone ? 8 : 1;
  }
  return chance;
}

HeaderSign sign_of_novelty(const SampleRow& row, const TableProfile& body) {
  constexpr double kSure = 0.001;
  constexpr double kLikely = 0.02;
  constexpr double kWeak = 0.1;
  ColumnList columns(body.width());
  std::iota(columns.begin(), columns.end(), 0);
  const double chance = chance_of_novelty(row, body);
  // Baskets have rare items in any column, so there a novel row means less.
  if (body.overlap(columns) && 4 * body.rows_with_repeats(columns) <= body.rows()) {
    const bool is_padded =
        std::ranges::any_of(columns, [&](std::size_t at) { return body[at].filled < body.rows(); });
    return chance < kSure && !is_padded ? HeaderSign::kWeak : HeaderSign::kNone;
  }
  const auto is_mostly_filled = [&](std::size_t at) { return 2 * body[at].filled >= body.rows(); };
  if (body.rows() < 3 ||
      2 * std::ranges::count_if(columns, is_mostly_filled) <= std::ssize(columns))
    return HeaderSign::kNone;
  return chance < kSure     ? HeaderSign::kSure
         : chance < kLikely ? HeaderSign::kLikely
         : chance <= kWeak  ? HeaderSign::kWeak
                            : HeaderSign::kNone;
}

// Above a lone column of lists, any first row could be a basket of one item.
bool names_lone_column(const SampleRow& row, Rows below) {
  const std::string_view name = row.cells[row.reach - 1];
  const auto is_list = [](const SampleRow& other) {
    return other.cells[other.reach - 1].find_first_of(",;|[{") != std::string_view::npos;
  };
  const auto mentions = [&](const SampleRow& other) {
    return other.text.find(name) != std::string::npos;
  };
  return (hint_of(name) != NameHint::kNone || names_list(name)) && !is_list(row) &&
         std::ranges::any_of(below, is_list) && std::ranges::none_of(below, mentions);
}

// The signs that hold for any table, baskets too.
bool has_telling_names(const SampleRow& row, Rows below, bool is_long) {
  const bool baskets_named = any_cell(row, names_basket);
  const bool items_named = any_cell(row, names_item);
  const bool is_telling = is_long ? (baskets_named || items_named) && !any_cell(row, has_digit)
                                  : any_cell(row, names_id) || (baskets_named && items_named);
  return (is_telling && !recurs(row, below)) || (!is_long && numbers_its_columns(row, below));
}

}  // namespace

HeaderSign header_sign(Rows table, const TableSample& sample, const InputOptions& options) {
  const SampleRow& row = table.front();
  const auto is_copy = [&](const SampleRow& other) { return other.text == row.text; };
  const Rows below = table.subspan(1);
  const InputFormat format = options.format;
  const bool may_be_baskets = format == InputFormat::kAuto || format == InputFormat::kBaskets;
  if (row.filled < 2) {
    const bool is_named = format != InputFormat::kBaskets && row.reach == 1 &&
                          fit_in_width(below, 1) && names_lone_column(row, below);
    const bool is_lone_flag = format == InputFormat::kOneHot &&
                              !lenient_truth_of(row.cells[row.reach - 1]) &&
                              !number_in(row.cells[row.reach - 1]);
    return is_named || is_lone_flag ? HeaderSign::kSure : HeaderSign::kNone;
  }
  if ((!is_digits(row.cells[0]) || first_numbered_name(row)) &&
      has_telling_names(row, below, format == InputFormat::kLong))
    return HeaderSign::kSure;
  const auto is_value = [](std::string_view cell) {
    return number_in(cell) || lenient_truth_of(cell) == true || truth_of(cell);
  };
  if (format == InputFormat::kOneHot && std::ranges::none_of(row.cells, is_value))
    return HeaderSign::kSure;
  if (below.empty())
    return format == InputFormat::kCategories ? HeaderSign::kSure : HeaderSign::kNone;
  // A table has no more columns than names, but for a list that spills out of its last.
  const std::size_t width = columns_under(row, below);
  const bool is_fixed = have_width(below, width);
  const bool spills = names_list(row.cells[row.reach - 1]);
  if (may_be_baskets && !spills && !fit_in_width(below, width)) return HeaderSign::kNone;
  if (may_be_baskets && !is_fixed && !spills &&
      !std::ranges::all_of(below.front().cells, [&](std::string_view cell) {
        return cell.size() <= 1 || is_value(cell) || cell == below.front().cells[0];
      })) {
    return HeaderSign::kNone;
  }

  // The rows up to a second copy of the header, unless that is what the data is like.
  const Rows part(below.begin(), std::ranges::find_if(below, is_copy));
  const TableProfile body(part.empty() || (may_be_baskets && part.size() < 3) ? below : part, &row,
                          width, sample, missing_in_sample(options));
  const Contrast contrast = contrast_of(row, body);
  // So many outweigh a name that happens to be a value too.
  constexpr std::size_t kCellsBeyondChance = 40;
  if (format != InputFormat::kBaskets &&
      names_flags(row, body, contrast, format == InputFormat::kOneHot))
    return HeaderSign::kSure;
  const bool is_novel = !recurs(row, below) && !any_cell(row, [](std::string_view cell) {
    return MissingValues::all().has(cell);
  });
  const auto known = static_cast<std::size_t>(std::ranges::count_if(
      row.cells, [](std::string_view cell) { return hint_of(cell) != NameHint::kNone; }));
  const std::size_t needed = !may_be_baskets                   ? 1
                             : known > 0                       ? 2
                             : format == InputFormat::kBaskets ? 5
                                                               : 3;
  if (contrast.agreeing_columns == 0 && contrast.differing_cells >= needed &&
      (is_novel || !may_be_baskets || contrast.differing_cells >= kCellsBeyondChance) &&
      (is_fixed || spills || !may_be_baskets)) {
    return HeaderSign::kSure;
  }
  // Ids of items above their quantities.
  const std::set<std::string_view> names(row.cells.begin(), row.cells.end());
  const bool starts_with_name =
      row.cells[0].empty() || (!has_digit(row.cells[0]) && body[0].is_coded());
  if (format != InputFormat::kBaskets && is_fixed && starts_with_name && body.width() > 2 &&
      names.size() >= row.filled && !body[0].repeats() && body[0].filled == body.rows() &&
      body[1].zeros + body[2].zeros > 0) {
    return HeaderSign::kSure;
  }
  if (!is_novel || std::ranges::any_of(below, is_copy) || shares_stem(row, below) ||
      contrast.agreeing_columns > 0 || format == InputFormat::kBaskets ||
      (!is_fixed && !spills && may_be_baskets))
    return HeaderSign::kNone;
  if (format == InputFormat::kCategories) return HeaderSign::kSure;
  if (!any_cell(row, has_digit) || known == row.filled) {
    if (known >= 2 && 2 * known >= row.filled && !sample.is_trial) return HeaderSign::kSure;
    if (row.filled >= 2 && name_ends_of_edge(row.cell(0), row.cell(1)) && row.cell(0).size() > 1)
      return HeaderSign::kSure;
  }
  const HeaderSign sign = sign_of_novelty(row, body);
  if (sample.is_trial) return sign == HeaderSign::kSure ? HeaderSign::kWeak : HeaderSign::kNone;
  return sign;
}

}  // namespace crop::internal
