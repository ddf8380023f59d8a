#include "input/detection/readings.hpp"

#include <fmt/format.h>

#include <cassert>

#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal::detection {
namespace {

Rows data_under(const TableTop& top, Rows rows, bool& cells_are_names,
                std::vector<SampleRow>& kept) {
  const Rows data = rows.subspan(top.first_data);
  if (!top.header || top.header->text.empty()) return data;
  const auto is_copy = [&](const SampleRow& row) { return row.text == top.header->text; };
  cells_are_names = std::ranges::any_of(data, [&](const SampleRow& row) {
    for (std::size_t at = 0; at < row.reach; ++at) {
      const std::string_view cell = row.cells[at];
      if (!cell.empty() && cell == top.header->cell(at) && !is_digit(cell[0])) return !is_copy(row);
    }
    return false;
  });
  if (cells_are_names || std::ranges::none_of(data, is_copy)) return data;
  std::ranges::remove_copy_if(data, std::back_inserter(kept), is_copy);
  return kept;
}

std::size_t width_of(const Table& table) {
  return table.top.header ? table.top.header->reach : usual_width(table.data);
}

// In plain baskets, only the first columns can be anything but items.
std::size_t columns_to_profile(const Table& table, bool profiles_all) {
  const InputFormat format = table.options.format;
  if (!profiles_all && format == InputFormat::kBaskets) return 1;
  if (!profiles_all && format == InputFormat::kAuto && !table.top.header && !table.is_fixed)
    return kMostLeadingColumns;
  return std::max<std::size_t>(width_of(table), table.is_fixed ? 1 : 2);
}

}  // namespace

Table::Table(const TableSample& sample_in, const TextTraits& text_in, TableTop top_in,
             const InputOptions& options_in, const ColumnSet& ignored, bool profiles_all)
    : sample(sample_in),
      text(text_in),
      top(std::move(top_in)),
      options(options_in),
      data(data_under(top, sample.rows, cells_are_names, without_copies)),
      is_fixed(have_width(data, width_of(*this))),
      profile(data, header(), columns_to_profile(*this, profiles_all), sample, options) {
  for (std::size_t at = 0; at < profile.width(); ++at) {
    if (!ignored.has(at) && (profile[at].filled > 0 || !profile[at].name.empty()))
      columns.push_back(at);
  }
}

std::string Table::label(std::size_t column) const {
  const std::string_view name = top.header ? top.header->cell(column) : "";
  return name.empty() ? fmt::format("column {}", column + 1) : excerpt(name);
}

Readings find_candidates(const Table& table) {
  if (table.sample.schema.rows_are_baskets)
    return {{.score = Score::kShown, .reason = "each record is an array"}};
  Readings all = fit_baskets(table);
  const bool has_columns = !table.columns.empty() && (table.top.header || table.is_fixed);
  for (const auto fit :
       {fit_categories, fit_long, fit_ratings, fit_numbered_columns, fit_onehot, fit_lists}) {
    const Readings some = has_columns ? fit(table) : Readings();
    all.insert(all.begin(), some.begin(), some.end());
  }
  std::ranges::stable_sort(all, std::greater(), &Reading::score);
  if (table.top.sign == HeaderSign::kFair && table.top.header &&
      all[0].format != InputFormat::kOneHot) {
    if (all[0].score >= Score::kLikely)
      all[0].reason = "the first row may be a header, or a basket";
    all.insert(all.begin() + 1, {.score = all[0].score, .header = false});
  } else if (table.top.sign != HeaderSign::kNone && !table.top.header) {
    for (Reading& reading : all) {
      if (reading.format == kCategories) reading.header = true;
    }
    all.push_back({.reason = "the first row looks like a header",
                   .header = true,
                   .doubts = InputFormat::kBaskets});
  }
  return all;
}

Decision decide(Readings candidates, bool keeps_order) {
  assert(!candidates.empty() &&
         std::ranges::is_sorted(candidates, std::greater(), &Reading::score));
  const Score best = candidates[0].score;
  const bool asks = best < Score::kLikely || (candidates.size() > 1 && candidates[1].score == best);
  // A winner that has no order stays, since reading it gives the reason.
  const auto lacks_order = [&](const Reading& one) {
    return keeps_order && !has_order(one.format);
  };
  candidates.erase(std::remove_if(candidates.begin() + !asks, candidates.end(), lacks_order),
                   candidates.end());
  const auto doubt = std::ranges::find_if(candidates, [&](const Reading& other) {
    // There is no doubt of columns that the winner leaves out too.
    return other.doubts == candidates[0].format &&
           (other.format != kBaskets || other.left_out.empty() ||
            !without(other.left_out, candidates[0].left_out).empty());
  });
  return {candidates, asks,
          asks || doubt == candidates.end() ? std::nullopt : std::optional(*doubt)};
}

ColumnList without(ColumnList columns, const ColumnList& others) {
  ColumnSet set;
  for (const std::size_t column : others) set.add(column);
  std::erase_if(columns, [&](std::size_t column) { return set.has(column); });
  return columns;
}

bool are_of_one_kind(const Table& table, const ColumnList& columns) {
  const ColumnList full =
      table.where([](const auto& one) { return one.filled >= one.gaps(); }, columns);
  const std::size_t measured = table.where(&ColumnProfile::is_measured, full).size();
  // Codes like 250.01 recur, and measurements do not.
  if (measured > 0) {
    return measured == full.size() && table.profile.overlap(columns) &&
           table.profile.bias(columns) < kClearBias &&
           !reaches(table.profile.distinct_values(columns), kHalf, columns.size() * table.rows());
  }
  return table.rows() < kRowsForKinds || table.where(&ColumnProfile::is_coded, full).empty() ||
         table.where(&ColumnProfile::is_worded, full).empty();
}

bool repeat_within_rows(const Table& table, const ColumnList& columns) {
  const Profile& profile = table.profile;
  return columns.size() > 2 &&
         exceeds(profile.rows_with_repeats(columns), kQuarter, table.rows()) &&
         !((table.rows() < kRowsToTrust || profile.overlap(columns)) &&
           profile.are_in_order(columns));
}

bool have_own_values(const Table& table, const ColumnList& columns) {
  return table.rows() >= kRowsForRepeats &&
         table.are_all([](const auto& one) { return one.has_few_values() || one.filled < 2; },
                       columns) &&
         repeat_within_rows(table, columns) &&
         (table.profile.distinct_values(columns) < columns.size() ||
          table.profile.bias(columns) > kSomeBias);
}

}  // namespace crop::internal::detection
