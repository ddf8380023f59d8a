#include "input/detection/detail_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "input/detection/table_columns.hpp"
#include "input/rows/numbers.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

// Names above one row of numbers are too few to tell a header by.
void refuse_unseen_header(const TableFacts& table, std::size_t column, std::string_view role,
                          const FileLayout& layout, const DetectionContext& context) {
  if (table.header != nullptr || context.options.header || table.data.size() < 2) return;
  const std::string_view cell = table.data[0].cell(column);
  if (cell.empty() || has_digit(cell) || !number_in(table.data[1].cell(column)) ||
      layout.missing.judge(cell) != MissingValues::Verdict::kValue) {
    return;
  }
  throw AdvisedError(fmt::format("{}:{}: the {} {} is not a number", context.file,
                                 table.data[0].line, role, excerpt(cell)),
                     {context.notes.adviser().with("if this row is a header", {"--header"})});
}

bool agree_within_baskets(Rows rows, const ColumnList& keys, std::size_t column) {
  std::map<std::vector<std::string_view>, std::string_view> cells;
  return std::ranges::all_of(rows, [&](const SampleRow& row) {
    std::vector<std::string_view> key;
    for (const std::size_t at : keys) key.push_back(row.cell(at));
    return cells.emplace(key, row.cell(column)).first->second == row.cell(column);
  });
}

}  // namespace

void check_details(const TableFacts& table, const DetectionContext& context,
                   const FileLayout& layout) {
  if (layout.weight) refuse_unseen_header(table, layout.weight->index, "weight", layout, context);
  if (layout.value) refuse_unseen_header(table, layout.value->index, "value", layout, context);
}

void check_may_be_long(const TableFacts& table, const DetectionContext& context) {
  const InputOptions& options = table.options;
  if ((!options.order_column && !options.value_column) || !options.basket_columns.empty() ||
      !options.item_columns.empty() || !options.list_columns.empty()) {
    return;
  }
  std::string_view other;
  if (table.header == nullptr && !table.is_fixed) {
    const std::size_t width = usual_width(table.data);
    const auto fits = [&](const SampleRow& row) { return row.cells.size() == width; };
    if (4 * std::ranges::count_if(table.data, fits) < 3 * std::ssize(table.data) ||
        !fit_in_width(table.data, width))
      other = "its rows have many lengths";
  } else if (table.columns.size() > 2) {
    const std::optional<Verdict> flags = judge_flags(table);
    if (flags && flags->action == Verdict::Action::kRead) other = "it has a column for each item";
  }
  if (other.empty()) return;
  throw UsageError(
      fmt::format("{}: {} is for a long table, with a row for each item of a basket, but {}",
                  context.file, options.order_column ? "--order-column" : "--value-column", other));
}

void drop_unfit_proposals(Verdict& verdict, const TableFacts& table,
                          const DetectionContext& context) {
  const InputOptions& options = table.options;
  const auto is_unfit = [&](const Proposal& proposal) {
    if (options.keeps_order && !has_order(proposal.format)) return true;
    return options.weight_column && proposal.format == InputFormat::kLong &&
           !agree_within_baskets(table.data, proposal.basket_columns,
                                 column_of(*options.weight_column, context.header(table.header)));
  };
  std::vector<Proposal>& proposals = verdict.proposals;
  if (std::ranges::all_of(proposals, is_unfit)) {
    // Reading it gives the reason.
    if (!has_order(proposals[0].format)) verdict.action = Verdict::Action::kRead;
    return;
  }
  if (verdict.action != Verdict::Action::kAsk) {
    if (verdict.action == Verdict::Action::kWarn && is_unfit(proposals[1]))
      verdict.action = Verdict::Action::kRead;
    proposals.erase(std::remove_if(proposals.begin() + 1, proposals.end(), is_unfit),
                    proposals.end());
  } else if (std::erase_if(proposals, is_unfit) > 0 && proposals.size() == 1 &&
             options.weight_column && table.columns.size() == 2 &&
             proposals[0].format == InputFormat::kBaskets) {
    verdict.action = Verdict::Action::kRead;
    verdict.reason = "each row has two items, and a weight of its own";
  }
}

std::optional<Proposal> with_amounts(const Proposal& proposal, const TableFacts& table) {
  const InputOptions& options = table.options;
  if (options.weight_column || options.value_column) return std::nullopt;
  const bool is_long = proposal.format == InputFormat::kLong;
  ColumnList unused = proposal.left_out;
  if (proposal.item_column)
    unused = without(without(table.columns, proposal.basket_columns), {*proposal.item_column});
  for (const std::size_t at : unused) {
    const ColumnProfile& column = table.profile[at];
    if (!column.is_numeric() || column.timestamps > 0 ||
        (table.header != nullptr ? !names_amount(column.name, is_long) : at != 2)) {
      continue;
    }
    Proposal other = proposal;
    if (is_long && !options.keeps_order) {
      other.value_column = at;
      other.meaning += ", and values from " + table.label(at);
      return other;
    }
    if (is_long || column.filled < table.profile.rows() || column.fractions + column.negatives > 0)
      continue;
    other.weight_column = at;
    other.left_out = without(other.left_out, {at});
    other.meaning += ", counted as often as " + table.label(at) + " says";
    return other;
  }
  return std::nullopt;
}

}  // namespace crop::internal
