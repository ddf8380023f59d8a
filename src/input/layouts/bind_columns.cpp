#include "input/layouts/bind_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/ascii.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/truth.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostTableColumns = 1 << 24;

std::vector<std::string> column_names_in(const InputOptions& options) {
  std::vector<std::string> names = columns_given(options);
  std::erase_if(names, std::not_fn(is_column_name));
  return names;
}

std::string no_such_name(std::string_view name, const SampleRow& header) {
  return fmt::format("no column is named {}; the header has {}", excerpt(name),
                     list_columns(header));
}

// Nothing unless `given` is a range, and not the name of a column too.
std::optional<ColumnRange> range_of(const std::string& given, const Header& header) {
  const bool is_name = header.row != nullptr && std::ranges::count(header.row->cells, given) > 0;
  const std::optional<ColumnRange> range = is_name ? std::nullopt : range_in(given);
  return range && range->last.value_or(range->first) <= kMostTableColumns ? range : std::nullopt;
}

// Of a number or a name; at least one.
std::vector<std::size_t> columns_called(const std::string& given, const Header& header,
                                        std::size_t width) {
  const std::uint64_t number = canonical_number(given).value_or(0);
  if (number >= 1 && number <= (width > 0 ? width : kMostTableColumns)) return {number - 1};
  const auto first = header.row != nullptr ? find_column(*header.row, given) : std::nullopt;
  if (!first && header.row != nullptr && is_column_name(given))
    fail_to_find(header.file, no_such_name(given, *header.row), header);
  if (!first) {
    const std::string hint =
        fmt::format(", as a row has {}; if the rows were split wrongly, give --delimiter", width);
    fail_to_find(header.file,
                 fmt::format("there is no column {}{}", excerpt(given), width > 0 ? hint : ""),
                 header);
  }
  std::vector<std::size_t> columns;
  for (std::size_t column = *first; column < header.row->cells.size(); ++column) {
    if (header.row->cells[column] == header.row->cells[*first]) columns.push_back(column);
  }
  return columns;
}

void add_columns(const std::vector<std::string>& list, const Header& header, ColumnSet& set) {
  for (const std::string& given : list) {
    const std::optional<ColumnRange> range = range_of(given, header);
    if (!range) {
      for (const std::size_t column : columns_called(given, header, 0)) set.add(column);
    } else if (!range->last) {
      set.add_from(range->first - 1);
    } else {
      for (std::size_t number = *range->last; number >= range->first; --number) set.add(number - 1);
    }
  }
}

char decimal_mark_of(Rows rows, std::size_t column, bool is_whole) {
  std::set<char> marks;
  bool has_bare_digits = false;
  std::set<char> groupings;  // as in "1,234", where the mark may be either
  for (const SampleRow& row : rows) {
    const std::string_view cell = row.cell(column);
    has_bare_digits |= is_digits(cell);
    const std::size_t mark = cell.find_first_of(".,");
    if (mark == std::string_view::npos) continue;
    if (const char decimal = decimal_mark_in(cell)) {
      marks.insert(decimal);
    } else if (number_in(cell)) {
      groupings.insert(cell[mark]);
    }
  }
  if (!marks.empty()) return marks.size() == 1 ? *marks.begin() : '\0';
  if (!is_whole) return '\0';
  // A program that writes 12 does not write 1.000 for one. In CSV with commas, that is a mistake.
  const bool is_continental = rows.empty() || rows.front().text.find(';') != std::string::npos;
  if (groupings.contains('.')) return has_bare_digits && is_continental ? ',' : '\0';
  return has_bare_digits ? '.' : '\0';
}

// "orders[].lines[].sku" and "orders[].paid" share one.
std::size_t shared_lists(std::string_view column, std::string_view other) {
  const std::string_view common(column.begin(), std::ranges::mismatch(column, other).in1);
  std::size_t count = 0;
  for (std::size_t at = 0; (at = common.find("[].", at)) != std::string_view::npos; ++at) ++count;
  return count;
}

class ColumnBinder {
 public:
  ColumnBinder(const InputOptions& options, const TableSample& sample, const Header& header,
               Rows data)
      : options_(options), sample_(sample), header_(header), data_(data) {}

  FileLayout bind() {
    const InputFormat format = layout_.format = options_.format;
    const bool is_by_column = format == InputFormat::kOneHot || format == InputFormat::kCategories;
    if (format != InputFormat::kBaskets) {
      layout_.width = header_.row == nullptr ? usual_width(data_)
                      : is_by_column         ? header_.row->reach
                                             : header_.row->cells.size();
    }
    for (std::size_t column = 0; column < layout_.width; ++column) {
      const std::string_view name = name_of_column(column);
      layout_.column_names.push_back(name.empty() ? fmt::to_string(column + 1) : std::string(name));
    }
    // A column beyond the table would hold no items, and nothing would say so.
    for (const std::string& given : options_.columns) {
      const std::optional<ColumnRange> range = range_of(given, header_);
      columns_called(range ? fmt::to_string(range->first) : given, header_, layout_.width);
    }
    layout_.ignored = ignored_columns(options_, header_);
    layout_.missing = is_by_column ? MissingValues::all() : MissingValues::usual();
    layout_.fill_down = columns_of(
        options_.fill_down, header_,
        layout_.width > 0
            ? layout_.width
            : std::max(usual_width(data_), header_.row != nullptr ? header_.row->reach : 0));
    layout_.order = detail(options_.order_column, false);
    layout_.weight = detail(options_.weight_column, true);
    layout_.value = detail(options_.value_column, false);
    if (!options_.time_columns.empty()) bind_time();
    if (format == InputFormat::kLong || format == InputFormat::kList) bind_items();
    if (options_.group_column)
      layout_.group_column = column_of(*options_.group_column, header_, layout_.width);
    layout_.group_period = options_.group_period;
    layout_.empty_baskets = options_.empty_baskets;
    if (options_.transpose) bind_row_names();
    for (const std::string& text : options_.where) bind_condition(text);
    return std::move(layout_);
  }

 private:
  std::string_view name_of_column(std::size_t column) const {
    return header_.row != nullptr ? header_.row->cell(column) : "";
  }

  Scale scale_of(std::size_t column, bool is_whole) const {
    Scale scale{decimal_mark_of(data_, column, is_whole)};
    if (options_.time_format) scale.format = TimeFormat(*options_.time_format);
    const auto declared = sample_.schema.columns;
    if (column < declared.size()) {
      for (const std::string& value : declared[column].ranked)
        scale.ranks.emplace(value, scale.ranks.size());
    }
    for (const SampleRow& row : data_) {
      const std::string_view cell = row.cell(column);
      scale.learn({cell.substr(0, cell.find(kSampleListSeparator))});
    }
    return scale;
  }

  std::optional<DetailColumn> detail(const std::optional<std::string>& given, bool is_whole) const {
    if (!given) return std::nullopt;
    const std::size_t column = column_of(*given, header_, layout_.width);
    return DetailColumn{column, scale_of(column, is_whole)};
  }

  void bind_time() {
    layout_.time = detail(options_.time_columns.front(), false);
    layout_.time->scale.misfits = 0;  // the user has said that its cells are no codes
    if (options_.time_columns.size() > 1)
      layout_.time_of_day = column_of(options_.time_columns.back(), header_, layout_.width);
    layout_.has_sessions = options_.session_gap != 0;
    layout_.needs_sure_times = options_.last.is_given() || !options_.can_wait ||
                               options_.order_column || options_.group_period;
  }

  void bind_items() {
    layout_.has_lists = !options_.list_columns.empty() || options_.list_separator ||
                        (layout_.format == InputFormat::kList && options_.item_columns.empty());
    for (const std::string& given : options_.basket_columns) {
      if (!range_of(given, header_))
        column_of(given, header_, layout_.width);  // only one may have the name
    }
    std::vector<std::size_t> taken = layout_.basket_columns =
        columns_of(options_.basket_columns, header_, layout_.width);
    const auto take = [&](std::size_t column, std::string_view option) {
      if (std::ranges::count(taken, column) > 0)
        throw Error(fmt::format("{}: {} and another option both name column {}", header_.file,
                                option, column + 1));
      taken.push_back(column);
    };
    for (const std::size_t column :
         columns_of(layout_.has_lists ? options_.list_columns : options_.item_columns, header_,
                    layout_.width)) {
      if (std::ranges::count(layout_.basket_columns, column) > 0)
        throw Error(header_.file + ": --basket-column and --item-column name the same column");
      taken.push_back(column);
      layout_.item_columns.push_back({column, {options_.list_separator}});
    }
    layout_.is_across = options_.across;
    if (options_.across && layout_.item_columns.size() != 2) {
      throw Error(fmt::format("{}: --across needs two columns of items, and {} are named",
                              header_.file, layout_.item_columns.size()));
    }
    if (layout_.order) take(layout_.order->index, "--order-column");
    if (layout_.weight) take(layout_.weight->index, "--weight-column");
    if (layout_.value) take(layout_.value->index, "--value-column");
    if (layout_.time && std::ranges::count(layout_.basket_columns, layout_.time->index) == 0)
      take(layout_.time->index, "--time-column");
  }

  bool has_flags(std::size_t column) const {
    return std::ranges::any_of(data_, [&](const SampleRow& row) {
      return number_in(row.cell(column)) ||
             (!row.cell(column).empty() && lenient_truth_of(row.cell(column)).has_value());
    });
  }

  void bind_row_names() {
    ColumnSet left_out;
    add_columns(options_.ignore_columns, header_, left_out);
    std::size_t first = 0;
    while (first < layout_.width && left_out.has(first)) ++first;
    // Where the table starts with its flags, the names stand further on.
    const auto is_truth = [&](const SampleRow& row) {
      return truth_of(row.cell(first)).has_value();
    };
    if (data_.size() > 2 && std::ranges::all_of(data_, is_truth)) {
      std::size_t other = first;
      while (other < layout_.width && (left_out.has(other) || has_flags(other))) ++other;
      if (other < layout_.width) first = other;
    }
    layout_.is_transposed = true;
    layout_.item_columns = {{first}};
    layout_.ignored.add(first);
    // A column that only picks rows is no basket.
    for (const std::string& text : options_.where) {
      const std::size_t column = column_of(condition_of(text).column(), header_, layout_.width);
      if (!has_flags(column)) layout_.ignored.add(column);
    }
  }

  Condition condition_of(const std::string& text) const {
    return Condition(text, [&](std::string_view name) {
      return is_digits(name) || (header_.row != nullptr && find_column(*header_.row, name));
    });
  }

  void bind_condition(const std::string& text) {
    const Condition condition = condition_of(text);
    const std::size_t column = column_of(condition.column(), header_, layout_.width);
    ColumnCondition& where = layout_.conditions.emplace_back(ColumnCondition{
        column, condition, condition.orders() ? scale_of(column, false) : Scale(), {}});
    const std::string_view name = name_of_column(column);
    if (!where.scale.ranks.empty() && !where.scale.ranks.contains(condition.value()) &&
        !number_in(condition.value()) && !is_time(condition.value())) {
      throw Error(fmt::format("{}: {} is none of the ordered categories of column {}", header_.file,
                              excerpt(condition.value()), excerpt(name)));
    }
    const std::size_t list_end = name.find("[].");
    for (std::size_t other = 0; list_end != std::string_view::npos && other < header_.row->reach;
         ++other) {
      if (name_of_column(other).starts_with(name.substr(0, list_end + 3)))
        where.siblings.push_back({other, shared_lists(name, name_of_column(other))});
    }
  }

  const InputOptions& options_;
  const TableSample& sample_;
  const Header& header_;
  Rows data_;
  FileLayout layout_;
};

}  // namespace

void fail_to_find(std::string_view location, std::string_view cause, const Header& header) {
  const std::string text = fmt::format("{}: {}", location, cause);
  if (!header.offers_peek) throw Error(text);
  throw AdvisedError(text, {Adviser::peek("to see its columns", header.file)});
}

std::string bare_name(std::string_view name) {
  std::string bare;
  for (const char byte : name) {
    if (std::string_view(" _-.#()[]").find(byte) == std::string_view::npos) bare += to_lower(byte);
  }
  return bare;
}

std::optional<std::size_t> find_column(const SampleRow& header, std::string_view name) {
  const auto& cells = header.cells;
  auto found = std::ranges::find(cells, trim(name));
  if (const std::string wanted = bare_name(name); found == cells.end() && !wanted.empty())
    found = std::ranges::find(cells, wanted, bare_name);
  if (found == cells.end()) return std::nullopt;
  return found - cells.begin();
}

std::string list_columns(const SampleRow& header) {
  constexpr std::size_t kMost = 12;
  std::string list;
  for (std::size_t column = 0; column < std::min(header.reach, kMost); ++column)
    list += (column > 0 ? ", " : "") + excerpt(header.cells[column]);
  return header.reach > kMost ? list + ", ..." : list;
}

bool names_columns(const InputOptions& options) { return !column_names_in(options).empty(); }

std::size_t find_named_header(Rows rows, const InputOptions& options, const std::string& file,
                              bool offers_peek) {
  constexpr std::size_t kTopRows = 30;
  const std::vector<std::string> names = column_names_in(options);
  const SampleRow* likeliest = &rows.front();
  for (std::size_t at = 0; at < std::min(rows.size(), kTopRows); ++at) {
    const auto is_there = [&](const std::string& name) {
      return find_column(rows[at], name).has_value();
    };
    if (std::ranges::all_of(names, is_there)) return at;
    if (likeliest->filled < 2 && rows[at].filled >= 2) likeliest = &rows[at];
  }
  const auto missing = std::ranges::find_if(
      names, [&](const std::string& name) { return !find_column(*likeliest, name); });
  fail_to_find(fmt::format("{}:{}", file, likeliest->line), no_such_name(*missing, *likeliest),
               {likeliest, file, offers_peek});
}

std::size_t column_of(const std::string& given, const Header& header, std::size_t width) {
  const std::vector<std::size_t> columns = columns_called(given, header, width);
  if (columns.size() > 1)
    fail_to_find(header.file,
                 fmt::format("several columns are named {}; give a number", excerpt(given)),
                 header);
  return columns.front();
}

std::vector<std::size_t> columns_of(const std::vector<std::string>& list, const Header& header,
                                    std::size_t width) {
  std::vector<std::size_t> columns;
  ColumnSet seen;
  const auto add = [&](std::size_t column) {
    if (!seen.has(column)) columns.push_back(column);
    seen.add(column);
  };
  for (const std::string& given : list) {
    const std::optional<ColumnRange> range = range_of(given, header);
    if (!range) {
      std::ranges::for_each(columns_called(given, header, width), add);
      continue;
    }
    const std::size_t first = column_of(fmt::to_string(range->first), header, width);
    const std::size_t last = column_of(fmt::to_string(range->last.value_or(width)), header, width);
    for (std::size_t column = first; column <= last; ++column) add(column);
  }
  return columns;
}

ColumnSet ignored_columns(const InputOptions& options, const Header& header) {
  ColumnSet ignored;
  if (!options.columns.empty()) {
    add_columns(options.columns, header, ignored);
    ignored = ignored.complement();
  }
  add_columns(options.ignore_columns, header, ignored);
  for (const std::string& given : detail_columns(options)) ignored.add(column_of(given, header));
  return ignored;
}

FileLayout bind_columns(const InputOptions& options, const TableSample& sample,
                        const Header& header, Rows data) {
  return ColumnBinder(options, sample, header, data).bind();
}

}  // namespace crop::internal
