#include "input/detection/table_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "input/detection/column_names.hpp"
#include "input/detection/detail_columns.hpp"
#include "input/detection/proposal_options.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// The spellings of kPerhapsMissing that fill rows up to one width.
std::vector<std::string_view> padding_in(const TableFacts& table) {
  std::vector<std::string_view> found;
  if (!table.is_fixed) return found;
  const MissingValues all = MissingValues::all();
  const auto is_gap = [&](std::string_view cell) { return cell.empty() || all.has(cell); };
  const auto has_any = [&](const SampleRow& row) {
    return std::ranges::any_of(row.cells, [&](std::string_view cell) { return all.has(cell); });
  };
  if (std::ranges::none_of(table.data, has_any)) return found;
  for (const std::string_view spelling : kPerhapsMissing) {
    bool is_last = usual_width(table.data) > 2;
    bool comes_twice = false;
    bool comes = false;
    for (const SampleRow& row : table.data) {
      const auto first = std::ranges::find(row.cells, spelling);
      if (first == row.cells.end()) continue;
      comes = true;
      comes_twice |= std::count(first, row.cells.end(), spelling) > 1;
      is_last &= std::all_of(first, row.cells.end(), is_gap);
    }
    if (comes_twice || (comes && is_last)) found.push_back(spelling);
  }
  return found;
}

class ColumnResolver {
 public:
  ColumnResolver(const InputOptions& options, const TableFacts& table,
                 const DetectionContext& context)
      : options_(options), table_(table), header_(table.header), context_(context) {}

  FileLayout resolve(bool has_chosen) {
    const InputFormat format = options_.format;
    layout_ = bind_columns(options_, table_.sample, context_.header(header_), table_.data);
    if (format == InputFormat::kBaskets) layout_.missing = MissingValues::usual(padding_in(table_));
    check_details(table_, context_, layout_);
    if (format == InputFormat::kLong || format == InputFormat::kList) {
      choose_named_columns();

    } else if (!has_chosen && !options_.transpose) {
      leave_out_row_ids();
    }
    if (format == InputFormat::kOneHot) set_up_flags();

    if (format != InputFormat::kBaskets) guard_surplus();
    return layout_;
  }

 private:
  void leave_out_row_ids() {
    if (!options_.columns.empty() || table_.columns.empty()) return;
    const bool is_onehot = layout_.format == InputFormat::kOneHot;
    if (!is_onehot && (header_ == nullptr || !options_.ignore_columns.empty() ||
                       (table_.sample.has_spaces && layout_.format == InputFormat::kBaskets)))
      return;
    for (const std::size_t column : label_columns(table_)) {
      const ColumnProfile& profile = table_.profile[column];
      const bool is_named =
          column == 0 && !profile.repeats() && (profile.name.empty() || names_basket(profile.name));
      if (!is_onehot && !is_named) continue;
      layout_.ignored.add(column);
      note_row_ids(column, context_);
    }
  }

  void set_up_flags() {
    layout_.yes_mark = table_.profile.yes_mark();
    const auto declared = table_.sample.schema.columns;
    for (std::size_t column = 0; column < declared.size(); ++column) {
      const std::vector<std::string>& values = declared[column].values;
      const bool is_flag = column < table_.profile.width()
                               ? table_.profile[column].kind == ColumnKind::kFlag
                               : are_flags(values);
      if (!values.empty() && !is_flag) layout_.category_columns.add(column);
    }
  }

  // Only a cell after all those in use can hold a stray delimiter without shifting them.
  void guard_surplus() {
    const ColumnSet used = layout_.used_columns();
    std::size_t end = layout_.width;
    while (end > 0 && !used.has(end - 1)) --end;
    if (end >= std::min(layout_.width, table_.profile.width()) || layout_.has_lists) return;
    for (std::size_t column = 0; column < end; ++column) {
      const ColumnKind kind = table_.profile[column].kind;
      if (!used.has(column) && kind != ColumnKind::kRowNumber && kind != ColumnKind::kDate &&
          kind != ColumnKind::kId)
        return;
    }
    const bool has_text_after = std::ranges::any_of(table_.columns, [&](std::size_t column) {
      return column >= end && 2 * table_.profile[column].numbers <= table_.profile[column].filled;
    });
    const ColumnProfile& next = table_.profile[end];
    if (has_text_after)
      layout_.surplus_guard = {end, next.filled > 0 && 2 * next.numbers >= next.filled};
  }

  void choose_named_columns() {
    ColumnList& keys = layout_.basket_columns;
    auto& items = layout_.item_columns;
    const auto item = items.empty() ? std::nullopt : std::optional(items[0].index);
    if (keys.empty() && layout_.format == InputFormat::kLong) keys.push_back(choose_key(item));
    if (!item)
      items.push_back({choose(without(candidates(), keys),
                              layout_.has_lists ? "--list-column" : "--item-column", item),
                       {options_.list_separator}});
    for (ItemColumn& column : items) {
      if (layout_.has_lists && !column.list.separator && column.index < table_.profile.width() &&
          !table_.sample.list_columns.has(column.index))
        column.list.separator = list_separator_of(table_.profile.cells_of(column.index));
    }
  }

  ColumnList candidates() const {
    ColumnList columns = table_.columns_where([&](const ColumnProfile& column, std::size_t /*at*/) {
      return header_ == nullptr || !column.name.empty();
    });
    // A user, an item, a rating and a time.
    const ColumnProfile* last = columns.size() == 3 ? &table_.profile[columns[2]] : nullptr;
    if (layout_.value && header_ == nullptr && last != nullptr &&
        (last->kind == ColumnKind::kDate || last->timestamps == last->filled)) {
      columns.pop_back();
    }
    // Or the time is the order, and the rating is unused.
    if (layout_.order && header_ == nullptr && last != nullptr && layout_.order->index == 3 &&
        last->is_numeric() && last->has_few_values()) {
      columns.pop_back();
    }
    return columns;
  }

  std::size_t choose_key(std::optional<std::size_t> item) const {
    // With --columns for the items, the basket is among the rest.
    ColumnList columns = candidates();
    for (const ItemColumn& column : layout_.item_columns) std::erase(columns, column.index);
    if (columns.size() == 2 && !item) {
      const bool is_reversed = !names_basket(table_.profile[columns[0]].name) &&
                               names_basket(table_.profile[columns[1]].name);
      const bool has_items_first = layout_.has_details() &&
                                   table_.profile[columns[0]].hint == NameHint::kItem &&
                                   table_.profile[columns[1]].hint != NameHint::kItem;
      return columns[is_reversed || has_items_first ? 1 : 0];
    }
    return choose(columns, "--basket-column", item);
  }

  // The only column left, or the only one that fits.
  std::size_t choose(const ColumnList& columns, const std::string& option,
                     std::optional<std::size_t> item) const {
    if (columns.size() == 1) return columns.front();
    if (columns.empty()) {
      throw AdvisedError(context_.file +
                             ": the long format needs a column of baskets and one of items; if the "
                             "rows were split wrongly, give --delimiter",
                         {Adviser::peek("to see its columns", context_.file)});
    }
    ColumnList fitting = columns;
    std::erase_if(fitting, [&](std::size_t at) {
      const ColumnProfile& column = table_.profile[at];
      return option == "--list-column"
                 ? column.kind != ColumnKind::kList
                 : !(option == "--item-column" ? names_item : names_basket)(column.name);
    });
    if (fitting.empty() && option == "--item-column" && layout_.has_details()) {
      std::ranges::copy_if(columns, std::back_inserter(fitting), [&](std::size_t at) {
        return table_.profile[at].hint == NameHint::kItem;
      });
    }
    if (fitting.size() != 1) ask(fitting.empty() ? columns : fitting, option, item);
    context_.notes.inform(
        option == "--basket-column" ? "basket column" : "item column",
        fmt::format("{}: took {} for {}", context_.file, table_.label(fitting.front()), option));
    return fitting.front();
  }

  [[noreturn]] void ask(const ColumnList& columns, const std::string& option,
                        std::optional<std::size_t> item) const {
    constexpr std::size_t kMostOffered = 8;
    std::vector<Proposal> proposals;
    const bool needs_both = option == "--basket-column" && !item;
    if (needs_both) proposals = propose_long(table_);
    const std::size_t offered = proposals.empty() ? std::min(columns.size(), kMostOffered) : 0;
    for (std::size_t at = 0; at < offered; ++at) {
      const std::size_t column = columns[at];
      if (layout_.format == InputFormat::kList) {
        proposals.push_back({.format = InputFormat::kList,
                             .meaning = "the lists in " + table_.label(column),
                             .item_column = column});
      } else if (option == "--basket-column") {
        proposals.push_back(
            long_proposal(table_, {column}, item.value_or(columns[at == 0 ? 1 : 0])));
      } else {
        proposals.push_back(long_proposal(table_, layout_.basket_columns, column));
      }
    }
    TableTop top;
    if (header_ != nullptr) top.header = *header_;
    top.titles = table_.sample.rows.size() - table_.data.size();
    std::vector<Advice> advice;
    for (Proposal& proposal : proposals) {
      proposal.has_lists = layout_.has_lists;
      proposal.list_separator = options_.list_separator;
      advice.push_back(context_.notes.adviser().with_layout("for " + proposal.meaning,
                                                            arguments_of(proposal, table_, top)));
    }
    throw AdvisedError(fmt::format("{}: several columns could be the {}", context_.file, option),
                       advice);
  }

  const InputOptions& options_;
  const TableFacts& table_;
  const SampleRow* header_;
  const DetectionContext& context_;
  FileLayout layout_;
};

}  // namespace

FileLayout resolve_columns(const InputOptions& options, const TableFacts& table,
                           const DetectionContext& context, bool has_chosen) {
  return ColumnResolver(options, table, context).resolve(has_chosen);
}

void note_row_ids(std::size_t column, const DetectionContext& context) {
  context.notes.inform("row ids",
                       fmt::format("{}: left out column {}, which holds the ids of the rows",
                                   context.file, column + 1));
}

}  // namespace crop::internal
