#include "input/detection/cautions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "base/ascii.hpp"
#include "input/detection/reading_options.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal::detection {
namespace {

// "5,76461E+17" has fewer digits than the id had.
bool is_rounded(std::string_view id) {
  const std::size_t mark = std::min(id.find("E+"), id.find("e+"));
  if (mark >= id.size() || mark < 3 || !is_digit(id[0]) || (id[1] != '.' && id[1] != ','))
    return false;
  const std::uint64_t exponent = canonical_number(id.substr(mark + 2)).value_or(0);
  return exponent >= kLowestRoundedExponent && mark - 2 < exponent;
}

std::optional<Doubt> doubt_ids(const Table& table, std::size_t key, bool is_whole_key) {
  constexpr std::string_view kTopic = "run together";
  const std::vector<std::string_view> ids = table.profile.cells_of(key);
  if (const auto rounded = std::ranges::find_if(ids, is_rounded); rounded != ids.end()) {
    return Doubt{
        kTopic,
        fmt::format("baskets have run together where a spreadsheet rounded their ids, as in {}; "
                    "export {} as text",
                    excerpt(*rounded), table.label(key)),
        "to see its columns",
        {}};
  }
  if (!is_whole_key || table[key].distinct < kRowsForKinds) return std::nullopt;
  std::map<std::string_view, std::size_t> rows_of;
  for (const std::string_view id : ids) ++rows_of[id];
  const auto fewer = [](const auto& a, const auto& b) { return a.second < b.second; };
  const auto [id, rows] = *std::ranges::max_element(rows_of, fewer);
  rows_of.erase(id);
  const std::size_t next = std::ranges::max_element(rows_of, fewer)->second;
  const bool is_placeholder = (!has_digit(id) && table[key].with_digit + rows == ids.size()) ||
                              id.starts_with('(') ||
                              is_listed(lower_case(id), " anonymous guest undefined unknown - ");
  // One large order has its rows together.
  const bool is_scattered = std::search_n(ids.begin(), ids.end(), rows / 2, id) == ids.end();
  if (!(is_placeholder && rows >= kLeadOfPlaceholder * next && rows > kRowsForRepeats) &&
      !(is_scattered && rows >= kLeadOfAnyId * next && rows >= kRowsToTrust))
    return std::nullopt;
  return Doubt{
      kTopic,
      fmt::format("baskets may have run together, as {} has far more rows than any other id",
                  excerpt(id)),
      "to drop them",
      {"--where", fmt::format("{}!={}", key + 1, id)}};
}

// Whether the column is written only in the first row of each basket.
bool is_written_once(const Table& table, std::size_t key, std::size_t column) {
  const std::vector<std::uint32_t>& ids = table[key].values;
  if (column == key)
    return !table[key].repeats() && ids[0] != 0 &&
           reaches(table[key].gaps(), kThird, table.rows()) && table[key].filled > 1;
  std::size_t further = 0;
  std::size_t blank = 0;
  for (std::size_t row = 1, first = 0; row < ids.size(); ++row) {
    if (ids[row] != ids[first]) first = row;
    if (first == row || table[column].values[first] == 0) continue;
    ++further;
    blank += table.data[row].cell(column).empty();
  }
  return further > 0 && reaches(blank, kAlmostAll, further);
}

std::vector<Doubt> doubt_totals(const Table& table, const FileLayout& layout) {
  const std::string_view label = table.data.back().cell(0);
  if (!layout.ignored.has(0) || !layout.conditions.empty() ||
      !is_listed(lower_case(label), " total totals sum summe "))
    return {};
  return {{"total",
           "this row seems to add up the others, but is read as one of them",
           "to drop it",
           {"--where", fmt::format("1!={}", label)},
           table.data.back().line}};
}

}  // namespace

std::vector<Doubt> find_cautions(const Table& table, const FileLayout& layout) {
  if (layout.format == kOneHot && !table.data.empty()) return doubt_totals(table, layout);
  const ColumnList& keys = layout.basket_columns;
  const auto is_profiled = [&](std::size_t at) { return at < table.profile.width(); };
  std::vector<Doubt> doubts;
  if (keys.empty() || table.data.empty() || !std::ranges::all_of(keys, is_profiled)) return doubts;
  ColumnList needed{keys[0]};
  for (const ColumnCondition& where : layout.conditions) needed.push_back(where.column);
  for (const std::size_t key : keys) {
    // A condition on the ids may have dropped the doubtful one.
    const bool is_sifted = std::ranges::count(layout.conditions, key, &ColumnCondition::column) > 0;
    if (auto doubt = doubt_ids(table, key, keys.size() == 1 && !is_sifted))
      doubts.push_back(*doubt);
  }
  std::erase_if(needed, [&](std::size_t at) {
    return !is_profiled(at) || std::ranges::count(layout.fill_down, at) > 0 ||
           !is_written_once(table, keys[0], at);
  });
  if (needed.empty()) return doubts;
  std::vector<std::string> filled = table.options.fill_down;
  for (const std::size_t at : needed) filled.push_back(reference_to(at, table));
  doubts.push_back(
      {"fill down",
       table.label(needed[0]) +
           " is empty after the first row of a basket, so the other rows do not have its value",
       "to give it to them",
       {"--fill-down", fmt::format("{}", fmt::join(filled, ","))}});
  return doubts;
}

}  // namespace crop::internal::detection
