// A basket a row, with a column for each item (onehot) or attribute (categories).
#include <fmt/format.h>

#include "input/detection/readings.hpp"

namespace crop::internal::detection {
namespace {

bool is_flag(const ColumnProfile& column) { return column.kind == ColumnKind::kFlag; }
bool is_empty(const ColumnProfile& column) { return column.kind == ColumnKind::kEmpty; }
std::size_t holes_in(const ColumnProfile& column) { return column.zeros + column.gaps(); }

// Numbers where none of an item is a zero or an empty cell, and not ages, prices or depths.
ColumnList quantity_columns(const Table& table, const ColumnList& among) {
  const std::size_t rows = table.rows();
  const auto has_holes = [&](const ColumnProfile& one) {
    return reaches(holes_in(one), kStrays, rows);
  };
  const ColumnList numbers = table.where(
      [&](const ColumnProfile& one) {
        const NameMeaning& name = one.meaning;
        // An item may be called "book" or "length", but is then missing from many rows.
        const bool may_be_item = name.topic != Topic::kAmount && name.topic != Topic::kTime &&
                                 name.topic != Topic::kAttribute && !name.is_id &&
                                 (has_digit(one.name) || reaches(holes_in(one), kThird, rows));
        return one.is_numeric() && one.kind != ColumnKind::kDate &&
               (name.topic == Topic::kNone || may_be_item) &&
               (one.distinct <= 2 || !exceeds(one.negatives, kStrays, one.filled));
      },
      among);
  const ColumnList holed = table.where(has_holes, numbers);
  double highest = 1;
  for (const std::size_t at : holed) highest = std::max(highest, table[at].highest);
  if (rows < kRowsToTrust) highest = kUnseenQuantities * (highest + 2);
  const bool are_whole = table.are_all([](const auto& one) { return one.fractions == 0; }, holed);
  // A column that is never zero must look like the rest, and stand after those that describe the
  // row.
  ColumnList found;
  for (const std::size_t at : among) {
    const ColumnProfile& column = table[at];
    const bool is_measure = are_whole && column.fractions > 0 && !has_holes(column);
    if (is_measure && (holed.empty() || at < holed[0])) found.clear();
    if (std::ranges::binary_search(numbers, at) && !is_measure &&
        (column.highest <= highest || (!holed.empty() && at >= holed[0] && at <= holed.back())))
      found.push_back(at);
  }
  return found;
}

// Baskets may have an item 0, but mostly in front, and numbered columns are padded with gaps.
bool may_be_items(const Table& table, const ColumnList& quantities) {
  if (!table.is_fixed) return true;
  if (exceeds(table.profile.rows_with_repeats(table.columns), kQuarter, table.rows()) &&
      table.columns.size() > 2)
    return false;
  std::size_t zeros = 0;
  for (const std::size_t at : std::span(table.columns).subspan(1)) zeros += table[at].zeros;
  const SampleRow& header = *table.header();
  if (table.columns.size() <= 3 && name_ends_of_edge(header.cell(0), header.cell(1)) &&
      header.cell(2).size() != 1)
    return true;
  if (table.expects_baskets() &&
      (zeros < 2 || !reaches(zeros, kZerosAmongQuantities, table.columns.size() * table.rows())))
    return true;
  return (table.expects_baskets() || first_numbered(std::span(header.cells).first(header.reach))) &&
         table.are_all([](const auto& one) { return one.zeros == 0; }, quantities);
}

// No basket would hold the same item twice, row after row.
bool are_unnamed_flags(const Table& table, const ColumnList& flags) {
  const bool are_plain =
      table.are_all([](const auto& one) { return one.truths == one.filled; }, flags);
  if (flags.size() > 2 && exceeds(table.profile.rows_with_repeats(flags), kHalf, table.rows()))
    return are_plain || table.rows() >= kRowsForKinds;
  if (flags.size() == table.columns.size()) return are_plain && !table.text.has_spaces;
  // Sorted baskets may all start with the items 0 and 1.
  return are_plain && flags.size() > 1 && table.rows() >= kRowsToTrust &&
         !table.are_all([](const auto& one) { return one.distinct < 2; }, flags);
}

// The columns that could be items of a onehot table, and the others but for its labels.
struct ItemColumns {
  ColumnList flags, quantities, others;
  bool fit = false;
  bool are_most = false;
};

ItemColumns find_item_columns(const Table& table, const ColumnList& labels) {
  const ColumnList rest = without(table.columns, labels);
  ItemColumns found{table.where(is_flag, rest), {}, {}};
  auto& [flags, quantities, others, fit, are_most] = found;
  others = without(without(rest, flags), table.where(is_empty));
  if (table.top.header &&
      (flags.empty() || !table.where(&ColumnProfile::is_numeric, flags).empty()))
    quantities = quantity_columns(table, others);
  const std::size_t holed =
      table.where([](const auto& one) { return holes_in(one) > 0; }, quantities).size();
  if (!reaches(holed + flags.size(), kHalf, quantities.size() + flags.size())) quantities.clear();
  others = without(others, quantities);
  // Columns with no cell are items only where few are anything else, as exports have many.
  const std::size_t filled = flags.size() + quantities.size();
  const std::size_t items =
      others.size() <= std::min(filled, kMostLeadingColumns) ? rest.size() - others.size() : filled;
  // Two columns of ids may well start at 0.
  const bool has_no =
      !flags.empty() ||
      !table.are_all(
          [&, is_mixed = others.size() >= filled](const auto& one) {
            return (one.gaps() == 0 || is_mixed) && !reaches(one.zeros, kFifth, table.rows());
          },
          quantities);
  fit = has_no && items > 1 && reaches(items, kItemsInOneHot, items + others.size()) &&
        !table.spills() &&
        (quantities.empty() ? table.profile.has_telling_flags() || table.sample.schema.is_declared
                            : !may_be_items(table, quantities)) &&
        (table.top.header || are_unnamed_flags(table, flags));
  are_most = others.empty() || (items > 2 && reaches(items, kMostly, items + others.size()));
  // An attribute that ARFF declares with other values counts as column=value.
  if (table.sample.schema.is_declared)
    std::erase_if(others, [&](auto at) {
      return !table.sample.schema.columns[at].values.empty() &&
             table[at].meaning.topic != Topic::kMeasure;
    });
  return found;
}

}  // namespace

ColumnList label_columns(const Table& table) {
  ColumnList labels;
  for (const std::size_t at : table.columns) {
    const ColumnProfile& column = table[at];
    const NameMeaning& name = column.meaning;
    const bool is_unique = column.distinct == table.rows();
    const bool is_first = at == table.columns[0] && (at == 0 || table[0].filled == 0);
    const bool is_named = name.names_id() || (table.top.header && column.name.empty() && is_unique);
    if (is_named && (!is_flag(column) || (is_first && is_unique))) labels.push_back(at);
    if (is_named || !is_first || !is_unique || is_flag(column)) continue;
    const bool stands_out = table.are_all(
        [&](const ColumnProfile& other) {
          return &other == &column || is_flag(other) || is_empty(other) ||
                 (other.is_numeric() && !column.is_numeric());
        },
        table.columns);
    if (stands_out || column.kind == ColumnKind::kRowNumber || name.is_id || name.names_basket() ||
        (table.rows() >= kRowsForLabels &&
         (!column.is_numeric() || column.fractions + column.zeros == 0)))
      labels.push_back(at);
  }
  return labels;
}

Readings fit_onehot(const Table& table) {
  const ColumnList labels = label_columns(table);
  const auto [flags, quantities, others, fit, are_most] = find_item_columns(table, labels);
  Reading onehot{.format = InputFormat::kOneHot,
                 .left_out = labels,
                 .has_quantities = !quantities.empty() || !fit};
  if (!fit) {
    if (table.top.header || !has_many_zeros(table)) return {};
    onehot.score = kPossible;
    onehot.reason = "its rows have many zeros";
    onehot.doubts = InputFormat::kBaskets;
    return {onehot};
  }
  onehot.left_out = without(table.columns, without(without(table.columns, labels), others));
  const std::string_view cells = quantities.empty() ? "yes and no" : "quantities";
  onehot.score = !are_most ? kPossible : others.empty() ? kShown : kNamed;
  onehot.reason = are_most ? fmt::format("the cells are {}", cells)
                           : fmt::format("some of its columns are {}, and some are not", cells);
  Readings found{onehot};
  // Small numbers without many zeros may as well be answers on a scale.
  std::size_t holes = 0;
  for (const std::size_t at : quantities) holes += holes_in(table[at]);
  const bool may_be_answers = others.empty() && table.rows() >= kRowsToTrust &&
                              quantities.size() > flags.size() &&
                              !reaches(holes, kQuarter, quantities.size() * table.rows());
  for (Reading other : may_be_answers || !are_most ? fit_categories(table) : Readings()) {
    if (may_be_answers) found[0].reason = "the numbers may be quantities or categories";
    // Neither is read in silence, and nor are the cells as they stand.
    found[0].score = other.score = may_be_answers                         ? kShown
                                   : flags.size() + quantities.size() > 2 ? kNamed
                                                                          : kAlike;
    found.push_back(other);
  }
  // Names down the first column may be those of the items.
  if (are_most && table.top.header && !labels.empty() && labels[0] == 0) {
    const NameMeaning& name = table[0].meaning;
    if (name.topic == Topic::kItem ||
        (name.topic == Topic::kNone && !name.is_id && table[0].is_worded())) {
      found.push_back({.format = InputFormat::kOneHot,
                       .score = kPossible,
                       .left_out = without(onehot.left_out, {0}),
                       .transposes = true});
    }
  }
  return found;
}

Readings fit_categories(const Table& table) {
  using enum ColumnKind;
  const Profile& profile = table.profile;
  const std::size_t rows = table.rows();
  const ColumnList labels = label_columns(table);
  const ColumnList rest = without(table.columns, labels);
  const ColumnList kept = table.where(
      [&](const ColumnProfile& one) {
        return one.kind == kCategory || is_flag(one) || is_empty(one) ||
               (rows < kRowsForLabels &&
                (one.kind == kItem || one.kind == kId || one.kind == kRowNumber));
      },
      rest);
  if (kept.size() < 2 || table.spills()) return {};
  Reading found{InputFormat::kCategories, kRemote, "each column has a few values of its own",
                without(table.columns, kept)};
  const bool is_on_scale = table.are_all(
      [](const auto& one) { return one.is_numeric() && one.highest <= kTopOfAnswers; }, rest);
  const bool has_own_values = have_own_values(table, rest);
  if (!table.top.header || (table.expects_baskets() && labels.empty())) {
    const bool are_answers =
        rows >= kRowsToTrust
            ? has_own_values ||
                  (is_on_scale && !table.top.header && repeat_within_rows(table, rest) &&
                   exceeds(profile.rows_with_repeats(rest), kHalf, rows))
            : has_own_values && (table.top.header || profile.bias(rest) > kSomeBias);
    if (are_answers) {
      found.score = kPossible;
      found.reason = "a few values repeat within its rows, as answers to questions do";
      found.doubts = InputFormat::kBaskets;
    }
    if (!table.top.header) return {found};
  }
  if (const ItemColumns items = find_item_columns(table, labels); items.fit) {
    const ColumnList attributes = table.where(
        [](const ColumnProfile& one) {
          return one.repeats() && one.kind != kDate && one.kind != kText &&
                 (!one.is_numeric() || one.kind == kCategory);
        },
        items.others);
    if (attributes.empty() || !items.are_most) return {found};
    found.score = kPossible;
    found.reason = fmt::format(
        "read as a table of {}, without {}{}",
        items.quantities.empty() ? "yes and no" : "quantities", table.label(attributes[0]),
        items.others.size() > 1 ? fmt::format(" and {} more", items.others.size() - 1) : "");
    found.doubts = InputFormat::kOneHot;
    return {found};
  }
  const bool may_be_long = std::ranges::any_of(fit_long(table), [&](const Reading& other) {
    const ColumnProfile& key = table[other.keys[0]];
    return other.score > kRemote && key.repeats() &&
           (key.is_grouped() || other.keys[0] == rest[0]) &&
           reaches(profile.distinct_pairs(other.keys[0], other.items[0]), kAlmostAll, rows);
  });
  const bool fits_all =
      kept.size() == rest.size() && table.columns.size() > 2 && rows >= kRowsForRepeats &&
      table.are_all(
          [](const auto& one) { return one.repeats() || one.kind == kCategory || one.filled < 2; },
          kept);
  if (!may_be_long)
    found.score = fits_all                                   ? kLikely
                  : reaches(kept.size(), kHalf, rest.size()) ? kPossible
                                                             : found.score;
  return {found};
}

}  // namespace crop::internal::detection
