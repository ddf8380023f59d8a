#include "input/detection/readings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr double kClearBias = 1.5;

Verdict with_first_column_doubted(const Verdict& verdict, const TableFacts& table) {
  const Proposal& chosen = verdict.proposals[0];
  const bool reads_all = verdict.action == Verdict::Action::kRead &&
                         chosen.format == InputFormat::kBaskets && chosen.left_out.empty() &&
                         verdict.proposals.size() == 1;
  return reads_all ? doubt_first_column(table).value_or(verdict) : verdict;
}

}  // namespace

Proposal baskets_without(ColumnList left_out) {
  return {
      InputFormat::kBaskets,
      left_out.empty() ? "a basket a row, of all its cells" : "a basket a row, of its other cells",
      std::move(left_out)};
}

Verdict read_baskets(std::string reason, ColumnList left_out) {
  return {Verdict::Action::kRead, std::move(reason), {baskets_without(std::move(left_out))}};
}

Verdict warn_of(std::string doubt, Proposal other) {
  return {Verdict::Action::kWarn, std::move(doubt), {baskets_without(), std::move(other)}};
}

Verdict ask_among_all(const TableFacts& table, std::string reason, bool categories_first) {
  Verdict verdict{Verdict::Action::kAsk, std::move(reason), propose_long(table)};
  if (const std::optional<Proposal> categories = propose_categories(table)) {
    categories_first |=
        table.columns.size() > 5 && 2 * categories->left_out.size() <= table.columns.size();
    verdict.proposals.insert(categories_first ? verdict.proposals.begin() : verdict.proposals.end(),
                             *categories);
  }
  if (table.header != nullptr || verdict.proposals.empty())
    verdict.proposals.push_back(baskets_without());
  return verdict;
}

bool is_measured(const ColumnProfile& column) {
  return column.kind == ColumnKind::kDate || column.kind == ColumnKind::kNumber ||
         column.kind == ColumnKind::kText;
}

bool are_of_one_kind(const TableProfile& profile, const ColumnList& columns) {
  const auto count = [&](auto test) {
    return static_cast<std::size_t>(std::ranges::count_if(columns, [&](std::size_t at) {
      return 2 * profile[at].filled >= profile.rows() && test(profile[at]);
    }));
  };
  const std::size_t measured = count(is_measured);
  // Codes like 250.01 recur, and measurements do not.
  if (measured > 0)
    return measured == count([](const ColumnProfile&) { return true; }) &&
           profile.overlap(columns) && profile.bias(columns) < 2 &&
           2 * profile.distinct_values(columns) < columns.size() * profile.rows();
  return profile.rows() < 3 ||
         count([](const ColumnProfile& column) { return column.is_coded(); }) == 0 ||
         count([](const ColumnProfile& column) { return column.is_worded(); }) == 0;
}

bool have_own_values(const TableProfile& profile, const ColumnList& columns) {
  const std::size_t repeating = profile.rows_with_repeats(columns);
  if (profile.rows() < 4 || columns.size() < 3 || 4 * repeating <= profile.rows()) return false;
  if (profile.has_sorted_rows(columns)) return false;
  const bool all_are_few = std::ranges::all_of(columns, [&](std::size_t at) {
    return profile[at].has_few_values() || profile[at].filled < 2;
  });
  constexpr std::size_t kCellsBeyondChance = 40;
  if (all_are_few && profile.rows() * columns.size() >= kCellsBeyondChance &&
      profile.follow_one_order(columns)) {
    return false;
  }
  return all_are_few &&
         (profile.distinct_values(columns) < columns.size() || profile.bias(columns) > kClearBias);
}

std::optional<Verdict> doubt_repeats(const TableFacts& table, const ColumnList& columns) {
  if (!have_own_values(table.profile, columns) || table.profile.bias(columns) > kClearBias)
    return std::nullopt;
  const std::optional<Proposal> categories = propose_categories(table);
  if (!categories) return std::nullopt;
  return warn_of("a few values repeat within its rows, as answers to questions do", *categories);
}

bool starts_with_counts(const TableFacts& table) {
  const auto counts_rest = [](const SampleRow& row) {
    return canonical_number(row.cell(0)) == row.filled - 1;
  };
  return table.data.size() >= 5 && table.profile[0].distinct > 1 &&
         std::ranges::all_of(table.data, counts_rest);
}

std::optional<Verdict> doubt_first_column(const TableFacts& table) {
  const TableProfile& profile = table.profile;
  if (table.sample.has_spaces || !table.options.ignore_columns.empty() ||
      !table.options.columns.empty() || table.options.weight_column || profile.width() < 2 ||
      profile.rows() < 3)
    return std::nullopt;
  const ColumnProfile& first = profile[0];
  const bool has_ids =
      20 * first.with_digit >= 19 * profile.rows() &&
      (profile[1].is_worded()
           ? !first.repeats() || profile.rows() >= kRowsToTrust || first.kind == ColumnKind::kDate
           : (first.counts_up && profile.rows() >= kRowsToTrust / 2) ||
                 (first.kind == ColumnKind::kDate && profile[1].kind != ColumnKind::kDate) ||
                 (!first.repeats() && !first.is_numeric() && profile[1].is_numeric()));
  if (!has_ids && !starts_with_counts(table)) return std::nullopt;
  ColumnList left_out{0};
  for (std::size_t at = 1; at + 1 < profile.width() && (profile[at].kind == ColumnKind::kDate);
       ++at)
    left_out.push_back(at);
  return warn_of("column 1 looks like ids, dates or counts, but is read as items",
                 baskets_without(left_out));
}

std::string TableFacts::label(std::size_t column) const {
  const std::string_view name = header != nullptr ? header->cell(column) : "";
  return name.empty() ? fmt::format("column {}", column + 1) : excerpt(name);
}

ColumnList without(ColumnList columns, const ColumnList& others) {
  ColumnList sorted = others;
  std::ranges::sort(sorted);
  std::erase_if(columns,
                [&](std::size_t column) { return std::ranges::binary_search(sorted, column); });
  return columns;
}

Verdict judge_table(const TableFacts& table) {
  if (table.sample.schema.rows_are_baskets) return read_baskets("each record is an array");
  if (table.columns.empty()) return read_baskets("it has no cells to go by");
  if (table.header == nullptr && !table.is_fixed)
    return doubt_first_column(table).value_or(read_baskets("the rows have many lengths"));
  if (table.header != nullptr && !fit_in_width(table.data, table.header->reach))
    return with_first_column_doubted(judge_ragged(table), table);
  if (table.data.empty())
    return judge_named_long(table).value_or(read_baskets("it has no rows to go by"));
  if (auto verdict =
          table.sample.has_spaces && table.header == nullptr ? std::nullopt : judge_lists(table)) {
    if (auto flags = judge_flags(table); flags && flags->action != Verdict::Action::kAsk) {
      verdict->action = Verdict::Action::kAsk;
      verdict->reason = "it has both lists and columns of yes and no";
      verdict->proposals.push_back(flags->proposals[0]);
    }
    return *verdict;
  }
  if (auto verdict = judge_flags(table)) return *verdict;
  if (table.columns.size() < 2) return read_baskets("it has one column");
  if (table.header == nullptr) return judge_unnamed(table);
  const bool has_names_only = table.sample.schema.columns.empty() && !table.is_fixed;
  return with_first_column_doubted(
      has_names_only && !judge_named_long(table) ? judge_ragged(table) : judge_named(table), table);
}

}  // namespace crop::internal
