// The tables whose rows are a user, an item and a rating or a time.
#include <fmt/format.h>

#include <algorithm>

#include "input/detection/readings.hpp"
#include "input/rows/numbers.hpp"

namespace crop::internal {
namespace {

bool is_rating(const ColumnProfile& column) {
  constexpr double kTopOfScale = 10;
  return column.is_numeric() && column.highest <= kTopOfScale &&
         (column.fractions > 0 || column.distinct <= 11);
}

// The chance that baskets of three would all end in a number no higher than any in `rating` is.
double chance_of_small_ends(const TableFacts& table, const ColumnList& columns) {
  double chance = 1;
  const double highest = std::max(table.profile[columns[2]].highest, 5.0);
  for (const SampleRow& row : table.data) {
    const auto is_small = [&](std::size_t at) {
      const std::optional<Number> number = number_in(row.cell(at));
      return number && number->value <= highest;
    };
    chance *=
        static_cast<double>(std::count_if(columns.begin(), columns.begin() + 3, is_small)) / 3;
  }
  return chance;
}

bool are_ascending(const TableFacts& table) {
  return std::ranges::all_of(table.data, [&](const SampleRow& row) {
    double previous = -1;
    return std::ranges::all_of(table.columns, [&](std::size_t at) {
      const std::optional<Number> number = number_in(row.cell(at));
      return number && std::exchange(previous, number->value) < number->value;
    });
  });
}

}  // namespace

std::optional<Verdict> judge_ratings(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  const ColumnList& columns = table.columns;
  if (columns.size() < 3 || columns.size() > 4 || profile.rows() < 2 ||
      !table.options.columns.empty())
    return std::nullopt;
  const ColumnProfile& user = profile[columns[0]];
  const ColumnProfile& item = profile[columns[1]];
  const ColumnProfile& third = profile[columns[2]];
  const auto is_time = [](const ColumnProfile& column) {
    return column.kind == ColumnKind::kDate ||
           (column.filled > 0 && column.timestamps == column.filled);
  };
  const auto is_id = [&](const ColumnProfile& column) {
    return column.filled == profile.rows() && column.fractions == 0 &&
           column.kind != ColumnKind::kDate;
  };
  const bool has_time = is_time(profile[columns.back()]) &&
                        (!is_time(user) || user.kind == ColumnKind::kDate) &&
                        (!is_time(item) || columns.size() == 4 || third.kind == ColumnKind::kDate);
  const bool has_value =
      third.is_numeric() && 10 * third.filled >= 9 * profile.rows() && !is_time(third);
  if (!is_id(user) || !is_id(item) ||
      !(columns.size() == 4 ? has_time && has_value : has_time || has_value))
    return std::nullopt;
  if (10 * profile.distinct_pairs(columns[0], columns[1]) < (has_time ? 5 : 9) * profile.rows())
    return std::nullopt;

  // Between spaces, three new words a line are more likely baskets.
  if (table.sample.is_trial && !user.repeats() && !item.repeats() && !is_rating(third))
    return std::nullopt;

  const Proposal by_user = long_proposal(table, {columns[0]}, columns[1]);
  const Proposal by_item = long_proposal(table, {columns[1]}, columns[0]);
  const Proposal as_pairs{
      InputFormat::kBaskets,
      fmt::format("a basket a row, of {} and {}", table.label(columns[0]), table.label(columns[1])),
      {columns.begin() + 2, columns.end()}};
  const Proposal as_baskets{InputFormat::kBaskets, "a basket a row, of all its cells"};
  const std::string reason = "the rows look like a user, an item and a rating, a count or a time";
  const bool are_numbers = user.is_numeric() && item.is_numeric();
  const bool is_plain = has_time || third.fractions > 0 || !are_numbers;
  if (!is_plain && are_ascending(table)) return std::nullopt;
  if (!user.is_coded() && profile.overlap({columns[0], columns[1]}))
    return Verdict{
        Verdict::Action::kAsk, "the rows look like two names and a weight", {as_pairs, by_user}};
  const double chance = has_time || third.fractions > 0 ? 0
                        : is_rating(third)              ? chance_of_small_ends(table, columns)
                                                        : 1;
  if (chance < 0.02 &&
      (user.repeats() || item.repeats() || has_time || third.fractions > 0 ||
       profile.rows() >= kRowsToTrust) &&
      (third.repeats() || has_time || profile.rows() < kRowsToTrust)) {
    const bool is_sure = user.repeats() && !(item.is_grouped() && !user.is_grouped()) &&
                         table.header == nullptr &&
                         (chance < 1e-6 && (has_time || is_rating(third)));
    if (is_sure) return Verdict{Verdict::Action::kRead, reason, {by_user, by_item, as_pairs}};
    return Verdict{Verdict::Action::kAsk, reason, {by_user, by_item, as_baskets}, true};
  }
  // Small ids look like small ratings, and play counts like ids. What is left is the users' order.
  const auto number_of_user = [&](const SampleRow& row) {
    return number_in(row.cell(columns[0])).value_or(Number{}).value;
  };
  if (are_numbers && profile.rows() < kRowsToTrust && is_rating(item) &&
      !std::ranges::is_sorted(table.data, {}, number_of_user))
    return std::nullopt;
  const bool is_sorted_by_user = user.is_grouped() && 4 * user.distinct <= 3 * user.filled &&
                                 user.distinct > 1 &&
                                 profile.distinct_pairs(columns[0], columns[1]) == profile.rows();
  if (is_sorted_by_user && profile.rows_with_repeats(columns) > 0 && is_rating(third))
    return Verdict{Verdict::Action::kAsk, reason, {by_user, as_baskets}, true};
  if (is_sorted_by_user && profile.rows() >= 4 &&
      (is_rating(third) || profile.rows() >= kRowsToTrust))
    return Verdict{Verdict::Action::kWarn, reason, {as_baskets, by_user}};
  return std::nullopt;
}

}  // namespace crop::internal
