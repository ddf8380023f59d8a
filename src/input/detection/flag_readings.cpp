// The tables that have a basket a row, and a column for each item or attribute.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/ascii.hpp"
#include "input/detection/readings.hpp"
#include "input/rows/truth.hpp"

namespace crop::internal {
namespace {

bool has_holes(const ColumnProfile& column, std::size_t rows) {
  return column.zeros > 0 || column.filled < rows;
}

// Numbers, where none of an item is a zero or an empty cell, and not ages, prices or totals.
ColumnList quantity_columns(const TableFacts& table, const ColumnList& labels,
                            const ColumnList& flags) {
  const std::size_t rows = table.profile.rows();
  const bool flags_are_words = !flags.empty() && std::ranges::none_of(flags, [&](std::size_t at) {
    return table.profile[at].is_numeric();
  });
  const ColumnList numbers = without(table.columns_where([&](const ColumnProfile& column,
                                                             std::size_t /*at*/) {
    return column.kind != ColumnKind::kFlag && column.kind != ColumnKind::kDate &&
           column.is_numeric() && !flags_are_words &&
           (column.negatives == 0 || column.distinct <= 2 ||
            20 * column.negatives <= column.filled) &&
           (column.hint == NameHint::kNone ||
            (column.hint == NameHint::kItem && !ends_as_id(column.name) && has_digit(column.name)));
  }),
                                     labels);
  double highest = 1;
  for (const std::size_t at : numbers) {
    if (10 * (table.profile[at].zeros + rows - table.profile[at].filled) >= rows)
      highest = std::max(highest, table.profile[at].highest);
  }
  ColumnList found;
  for (const std::size_t at : numbers) {
    const ColumnProfile& column = table.profile[at];
    const bool is_often_none = 20 * (column.zeros + rows - column.filled) >= rows;
    if (is_often_none || column.highest <= (rows < kRowsToTrust ? 4 * highest + 8 : highest))
      found.push_back(at);
  }
  return found;
}

// Baskets may have an item 0, but mostly in front, and their rows need not have one width.
bool may_be_numbered_items(const TableFacts& table) {
  if (!table.is_fixed) return true;
  std::size_t later_zeros = 0;
  for (const std::size_t at : std::span(table.columns).subspan(1))
    later_zeros += table.profile[at].zeros;
  const bool has_few_zeros =
      later_zeros < 2 || 7 * later_zeros < table.columns.size() * table.profile.rows();
  return table.expects_baskets() && has_few_zeros &&
         4 * table.profile.rows_with_repeats(table.columns) <= table.profile.rows();
}

// x and y may each mean yes, but a table that has both holds letters.
bool agree_on_yes(const TableFacts& table, const ColumnList& flags) {
  std::set<std::string> spellings;
  for (const std::size_t at : flags) {
    if (table.profile[at].truths == table.profile[at].filled) continue;
    for (const std::string_view cell : table.profile.cells_of(at)) {
      if (!truth_of(cell) && lenient_truth_of(cell) == true) spellings.insert(lower_case(cell));
    }
  }
  return spellings.size() <= 1;
}

// No basket would hold the same item twice, row after row.
bool are_unnamed_flags(const TableFacts& table, const ColumnList& flags, std::size_t others) {
  const TableProfile& profile = table.profile;
  const bool are_plain = std::ranges::all_of(
      flags, [&](std::size_t at) { return profile[at].truths == profile[at].filled; });
  if (flags.size() > 2 && 2 * profile.rows_with_repeats(flags) > profile.rows())
    return are_plain || profile.rows() > 2;
  // Sorted baskets may all start with the items 0 and 1.
  const auto varies = [&](std::size_t at) { return profile[at].distinct > 1; };
  return are_plain && (others == 0 ? !table.sample.has_spaces
                                   : flags.size() > 1 && profile.rows() >= kRowsToTrust &&
                                         std::ranges::any_of(flags, varies));
}

std::string labels_of(const TableFacts& table, const ColumnList& columns) {
  constexpr std::size_t kMostNamed = 3;
  std::string text;
  for (std::size_t at = 0; at < std::min(columns.size(), kMostNamed); ++at)
    text += (at > 0 ? ", " : "") + table.label(columns[at]);
  return columns.size() > kMostNamed
             ? fmt::format("{} and {} more", text, columns.size() - kMostNamed)
             : text;
}

}  // namespace

ColumnList label_columns(const TableFacts& table) {
  constexpr std::size_t kDistinctBeyondChance = 8;
  const std::size_t rows = table.profile.rows();
  return table.columns_where([&](const ColumnProfile& column, std::size_t at) {
    const bool is_first = at == table.columns.front() && (at == 0 || table.profile[0].filled == 0);
    const bool is_named = table.header != nullptr && (names_id(column.name) || column.name.empty());
    if (column.repeats() || column.filled < rows)
      return names_id(column.name) && column.kind != ColumnKind::kFlag;
    if (is_named) return is_first || column.kind != ColumnKind::kFlag;
    if (!is_first || column.kind == ColumnKind::kFlag || column.kind == ColumnKind::kList)
      return false;
    const auto is_truth = [](std::string_view cell) { return lenient_truth_of(cell).has_value(); };
    if (std::ranges::all_of(table.profile.cells_of(at), is_truth)) return false;
    const auto all_others = [&](auto test) {
      return std::all_of(table.columns.begin() + 1, table.columns.end(),
                         [&](std::size_t other) { return test(table.profile[other]); });
    };
    const auto is_flag = [](const ColumnProfile& other) {
      return other.kind == ColumnKind::kFlag || other.filled == 0;
    };
    const bool stands_out =
        all_others(is_flag) || (!column.is_numeric() && all_others([&](const ColumnProfile& other) {
          return is_flag(other) || other.is_numeric();
        }));
    return stands_out || column.kind == ColumnKind::kRowNumber || ends_as_id(column.name) ||
           names_basket(column.name) ||
           (rows >= kDistinctBeyondChance && column.fractions == 0 && column.zeros == 0) ||
           (rows >= kDistinctBeyondChance && !column.is_numeric());
  });
}

std::optional<Proposal> propose_categories(const TableFacts& table) {
  constexpr std::size_t kFewRows = 8;
  const ColumnList labels = label_columns(table);
  const ColumnList kept =
      without(table.columns_where([&](const ColumnProfile& column, std::size_t /*at*/) {
        const bool may_be = table.profile.rows() < kFewRows &&
                            (column.kind == ColumnKind::kItem || column.kind == ColumnKind::kId ||
                             column.kind == ColumnKind::kRowNumber);
        return column.kind == ColumnKind::kCategory || column.kind == ColumnKind::kFlag ||
               column.kind == ColumnKind::kEmpty || may_be;
      }),
              labels);
  if (kept.size() < 2) return std::nullopt;
  return Proposal{InputFormat::kCategories,
                  "a basket a row, with an item column=value for each cell",
                  without(table.columns, kept)};
}

std::optional<Verdict> judge_flags(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const ColumnList labels = label_columns(table);
  const ColumnList flags =
      without(table.columns_where([](const ColumnProfile& column, std::size_t /*at*/) {
        return column.kind == ColumnKind::kFlag;
      }),
              labels);
  const ColumnList empty = table.columns_where([](const ColumnProfile& column, std::size_t /*at*/) {
    return column.kind == ColumnKind::kEmpty;
  });
  ColumnList quantities =
      table.header != nullptr ? quantity_columns(table, labels, flags) : ColumnList();
  const auto holed = static_cast<std::size_t>(std::ranges::count_if(
      quantities, [&](std::size_t at) { return has_holes(profile[at], profile.rows()); }));
  if (2 * (holed + flags.size()) < quantities.size() + flags.size()) quantities.clear();
  ColumnList others =
      without(without(without(without(table.columns, labels), flags), empty), quantities);
  const std::size_t items = flags.size() + quantities.size() + empty.size();
  if (flags.size() + holed == 0 || items < 2 || 5 * items < 2 * (items + others.size()) ||
      !agree_on_yes(table, flags))
    return std::nullopt;
  if (quantities.empty() && !profile.has_telling_flags() && !table.sample.schema.is_declared)
    return std::nullopt;
  if (!quantities.empty() && may_be_numbered_items(table)) return std::nullopt;
  if (table.header == nullptr && !are_unnamed_flags(table, flags, others.size() + labels.size()))
    return std::nullopt;
  // Two columns of ids may well start at 0.
  const auto is_mostly_there = [&](std::size_t at) {
    return 5 * profile[at].zeros < profile.rows() && profile[at].filled == profile.rows();
  };
  if (flags.empty() && std::ranges::all_of(quantities, is_mostly_there)) return std::nullopt;
  // Numbered columns of baskets are padded with empty cells too.
  if (!quantities.empty() &&
      std::ranges::none_of(quantities, [&](std::size_t at) { return profile[at].zeros > 0; }) &&
      (first_numbered_name(*table.header) || table.expects_baskets()) &&
      4 * profile.rows_with_repeats(quantities) <= profile.rows()) {
    return std::nullopt;
  }

  // An attribute that ARFF declares with other values counts as column=value.
  const bool is_mostly_items =
      4 * items >= 3 * (items + others.size()) && (items >= 3 || others.empty());
  if (table.sample.schema.is_declared)
    std::erase_if(others,
                  [&](std::size_t at) { return !table.sample.schema.columns[at].values.empty(); });
  Proposal onehot{InputFormat::kOneHot,
                  quantities.empty() ? "a basket a row, of the columns that say yes"
                                     : "a basket a row, of the columns whose number is above 0",
                  labels};
  onehot.left_out.insert(onehot.left_out.end(), others.begin(), others.end());
  std::ranges::sort(onehot.left_out);
  onehot.has_quantities = !quantities.empty();
  Verdict verdict{Verdict::Action::kRead,
                  quantities.empty() ? "the cells are yes and no"
                                     : "the cells are quantities, with zeros or gaps",
                  {onehot}};
  const std::optional<Proposal> categories = propose_categories(table);
  if (categories) verdict.proposals.push_back(*categories);
  if (others.empty() && is_mostly_items) {
    // Small numbers without many zeros may as well be answers on a scale.
    std::size_t holes = 0;
    for (const std::size_t at : quantities)
      holes += profile[at].zeros + profile.rows() - profile[at].filled;
    if (categories && profile.rows() >= kRowsToTrust && quantities.size() > flags.size() &&
        4 * holes < quantities.size() * profile.rows()) {
      verdict.action = Verdict::Action::kAsk;
      verdict.reason = "the numbers may be quantities or categories";
    }
    return verdict;
  }
  const std::optional<Verdict> named_long = judge_named_long(table);
  if (is_mostly_items && !named_long) {
    const auto is_attribute = [&](std::size_t at) {
      return profile[at].kind != ColumnKind::kDate && profile[at].kind != ColumnKind::kText &&
             profile[at].repeats();
    };
    if (!categories || std::ranges::none_of(others, is_attribute)) return verdict;
    verdict.action = Verdict::Action::kWarn;
    verdict.reason =
        fmt::format("read as a table of {}, without {}",
                    quantities.empty() ? "yes and no" : "quantities", labels_of(table, others));
    return verdict;
  }
  if (named_long && items < 3) return std::nullopt;

  if (categories && quantities.empty() && 3 * items <= 2 * (items + others.size()))
    std::swap(verdict.proposals[0], verdict.proposals[1]);
  if (named_long) {
    const std::vector<Proposal>& longs = named_long->proposals;
    const bool are_likelier = profile[longs[0].basket_columns[0]].repeats();
    verdict.proposals.insert(are_likelier ? verdict.proposals.begin() : verdict.proposals.end(),
                             longs.begin(), longs.end());
  }
  verdict.action = Verdict::Action::kAsk;
  verdict.reason = fmt::format("some of its columns are {}, and some are not",
                               quantities.empty() ? "yes and no" : "quantities");
  return verdict;
}

}  // namespace crop::internal
