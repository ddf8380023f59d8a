#include "input/detection/explain.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/detection/reading_options.hpp"
#include "input/layouts/bind_columns.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal::detection {
namespace {

std::string labels_of(const ColumnList& columns, const Table& table) {
  const std::string first = table.label(columns[0]);
  return columns.size() == 1   ? first
         : columns.size() == 2 ? first + " and " + table.label(columns[1])
                               : fmt::format("{} and {} more", first, columns.size() - 1);
}

std::string describe(const Reading& reading, const Table& table) {
  const ColumnList kept = without(table.columns, reading.left_out);
  std::string text = table.options.session_gap != 0 ? "a basket a session, " : "a basket a row, ";
  if (reading.transposes) {
    text = "a basket a column, with the items that " + table.label(0) + " names";
  } else if (reading.format == kLong && reading.keys.empty()) {
    text += "with items from " + labels_of(reading.items, table);
  } else if (reading.format == kLong) {
    text = fmt::format("a basket for each {}{}, {} {}", table.top.header ? "" : "value in ",
                       labels_of(reading.keys, table),
                       reading.has_lists ? "from all its lists in" : "with items from",
                       labels_of(reading.items, table));
  } else if (reading.format == kList) {
    text += "from the list in " + labels_of(reading.items, table);
  } else if (reading.format == kOneHot) {
    text += reading.has_quantities ? "of the columns whose number is above 0"
                                   : "of the columns that say yes";
  } else if (reading.format == kCategories) {
    text += "with an item column=value for each cell";
  } else if (reading.header) {
    text += *reading.header ? "under a header" : "the first too";
  } else {
    text += reading.is_padded_with_zeros                         ? "padded with zeros"
            : reading.left_out.empty()                           ? "of all its cells"
            : !kept.empty() && table.is_fixed && !table.spills() ? "of " + labels_of(kept, table)
                                                                 : "of its other cells";
  }
  if (reading.weight) text += ", counted as often as " + table.label(*reading.weight) + " says";
  if (reading.value) text += ", and values from " + table.label(*reading.value);
  if (reading.order) text += ", in the order of " + table.label(*reading.order);
  return text;
}

Advice advice_for(const Reading& reading, const Table& table, const DetectionContext& context) {
  return context.notes.adviser().with_layout("for " + describe(reading, table),
                                             arguments_of(reading, table));
}

// The same reading with an order, weights or values, if a column that it leaves out looks like
// them.
std::optional<Reading> with_details(Reading reading, const Table& table) {
  const InputOptions& options = table.options;
  const bool is_long = reading.format == kLong;
  if (!detail_columns(options).empty()) return std::nullopt;
  const ColumnList unused = reading.items.empty()
                                ? reading.left_out
                                : without(without(table.columns, reading.keys), reading.items);
  const bool wants_order = is_long && options.keeps_order;
  if (is_long && reading.keys[0] >= table.profile.width()) return std::nullopt;
  for (const std::size_t at : unused) {
    const ColumnProfile& column = table[at];
    const bool is_amount = column.is_numeric() && column.timestamps == 0 &&
                           (!table.top.header ? at == 2
                            : is_long         ? column.meaning.is_value
                                              : column.meaning.is_weight);
    if (wants_order) {
      const bool is_time = column.kind == ColumnKind::kDate ||
                           (column.is_numeric() && column.meaning.topic == Topic::kTime) ||
                           (!table.top.header && column.holds_times());
      if (!is_time || column.gaps() > 0 ||
          (table[reading.keys[0]].repeats() &&
           table.profile.distinct_pairs(reading.keys[0], at) == table[reading.keys[0]].distinct))
        continue;
      reading.order = at;
    } else if (is_amount && is_long) {
      reading.value = at;
    } else if (is_amount && column.gaps() + column.fractions + column.negatives == 0) {
      reading.weight = at;
      std::erase(reading.left_out, at);
    } else {
      continue;
    }
    return reading;
  }
  return std::nullopt;
}

std::vector<Advice> offers_of(const Readings& readings, const Table& table,
                              const DetectionContext& context) {
  std::vector<Advice> offers;
  const auto offer = [&](const Reading& reading) {
    Advice advice = advice_for(reading, table, context);
    if (std::ranges::count(offers, advice.command, &Advice::command) == 0)
      offers.push_back(std::move(advice));
  };
  for (const Reading& reading : readings) {
    // Each layout keeps its best offer, however many the others have.
    const bool is_first =
        &reading == &*std::ranges::find(readings, reading.format, &Reading::format);
    if (offers.size() >= kMostOffers && !is_first) continue;
    const std::optional<Reading> detailed = with_details(reading, table);
    if (detailed && detailed->order) offer(*detailed);
    if (!detailed || !detailed->order || is_first) offer(reading);
    if (detailed && &reading == readings.data()) offer(*detailed);
  }
  return offers;
}

std::string_view role_of(std::size_t column, const FileLayout& layout) {
  if (std::ranges::count(layout.basket_columns, column) > 0) return "basket";
  if (layout.order && layout.order->index == column) return "order";
  if (layout.time && (layout.time->index == column || layout.time_of_day == column)) return "time";
  if (layout.weight && layout.weight->index == column) return "weight";
  if (layout.value && layout.value->index == column) return "value";
  if (std::ranges::count(layout.item_columns, column, &ItemColumn::index) > 0) return "items";
  if (layout.format == kLong || layout.format == kList || layout.ignored.has(column))
    return "unused";
  if (layout.format == kCategories || layout.category_columns.has(column)) return "column=value";
  return layout.format != kOneHot ? "items" : layout.item_columns.empty() ? "an item" : "a basket";
}

// `layout` is null while it is open.
std::vector<Explanation::Column> describe_columns(const Table& table, const FileLayout* layout) {
  std::vector<Explanation::Column> columns;
  for (std::size_t at = 0; at < table.profile.width(); ++at) {
    std::vector<std::string> values;
    for (const std::string_view cell : table.profile.cells_of(at)) {
      std::string value(cell);
      std::ranges::replace(value, kSampleListSeparator, '|');
      if (std::ranges::count(values, value) == 0) values.push_back(std::move(value));
      if (values.size() == kShownValues) break;
    }
    columns.push_back({std::string(table[at].name), name_of(table[at].kind),
                       layout != nullptr ? role_of(at, *layout) : "", std::move(values)});
  }
  return columns;
}

// The way to any reading that is not on offer.
std::vector<std::string> guide_to(const Table& table, const DetectionContext& context) {
  std::vector<std::string> lines{"Its columns, which go by name or number:"};
  for (const Explanation::Column& column : describe_columns(table, nullptr)) {
    if (lines.size() > kShownColumns) break;
    lines.push_back(fmt::format(
        "{:3} {}{}{}", lines.size(), column.name.empty() ? "" : excerpt(column.name) + " ",
        column.values.empty() ? "is empty" : "holds " + excerpt(column.values[0]),
        column.values.size() > 1 ? ", " + excerpt(column.values[1]) : ""));
  }
  if (table.profile.width() > kShownColumns)
    lines.push_back(fmt::format("    and {} more", table.profile.width() - kShownColumns));
  if (table.sample.schema.omits_last_cells)
    lines.emplace_back("This is one sheet of a workbook; --sheet picks another.");
  lines.emplace_back("For any other reading, put columns in place of the capitals:");
  const auto add = [&](std::string_view layout, const Arguments& options) {
    lines.push_back(
        fmt::format(" {:20} {}", layout, context.notes.adviser().with_layout("", options).command));
  };
  add("a row for each item", {"--basket-column", "BASKET", "--item-columns", "ITEMS"});
  add("lists in cells", {"--list-columns", "LISTS"});
  add("an item a cell", {"--input", "baskets", "--columns", "ITEMS"});
  add("a column an item", {"--input", "onehot", "--columns", "ITEMS"});
  add("column=value", {"--input", "categories", "--columns", "COLUMNS"});
  return lines;
}

void note_top(const Table& table, const FileLayout& layout, const DetectionContext& context) {
  const auto note = [&](const SampleRow& row, std::string_view role) {
    // A sheet's rows were never typed.
    note_skipped(table.sample.schema.omits_last_cells
                     ? fmt::format("{}", fmt::join(std::span(row.cells).first(row.reach), ","))
                     : row.text,
                 row.line, role, context);
  };
  const TableTop& top = table.top;
  const SampleRow& first = table.sample.rows[0];
  if (top.titles > 0 && layout.skipped_lines >= first.lines_through) {
    if (!is_remark(first.text)) note(first, "title");
    if (is_remark(first.text) && !table.text.is_numeric)
      context.notes.inform("comment",
                           fmt::format("{}:{}: skipped as a comment", context.file, first.line));
  }
  const InputOptions& options = context.options;
  const bool has_names = !has_order(layout.format);
  if (!layout.header_row.empty() && !options.header && !names_columns(options) && !has_names &&
      (layout.format == kBaskets || options.format != kAuto))
    note(*top.header, "header");
  if (top.header && top.first_data > top.titles + 1 && table.text.rule_line == 0)
    note(table.sample.rows[top.titles + 1], "second header");
  if (!top.header && options.header != false && has_names) {
    context.notes.inform(
        "no header",
        fmt::format("{}: a {} table without a header, so its columns go by their numbers",
                    context.file, name_of(layout.format)));
  }
}

void note_choice(const Decision& decision, const Table& table, const DetectionContext& context) {
  const Reading& chosen = decision.readings[0];
  const InputOptions& options = context.options;
  const auto inform = [&](std::string_view topic, const std::string& text) {
    context.notes.inform(topic, context.file + ": " + text);
  };
  const bool is_told = options.format != kAuto;
  const bool is_usual =
      chosen.format == kBaskets || (chosen.format == kOneHot && !chosen.has_quantities);
  const ColumnList& left_out = chosen.left_out;
  const bool lacks_only_ids = left_out.size() == 1 && !table[left_out[0]].repeats() &&
                              table[left_out[0]].meaning.topic != Topic::kAmount;
  if (!left_out.empty() && (is_told || (is_usual && lacks_only_ids))) {
    inform("row ids",
           fmt::format("left out column {}, which holds the ids of the rows", left_out[0] + 1));
  } else if (is_told ? !chosen.keys.empty() && options.basket_columns.empty() &&
                           !detail_columns(options).empty()
                     : !is_usual || !left_out.empty()) {
    Arguments words = arguments_of(chosen, table);
    std::ranges::transform(words, words.begin(), shell_word);
    inform("layout",
           fmt::format("read as {}, as with {}", describe(chosen, table), fmt::join(words, " ")));
    // Most orders have quantities, which few want multiplied.
    const auto other = is_told ? std::nullopt : with_details(chosen, table);
    if (other && other->weight) {
      inform("amounts",
             fmt::format(
                 "each row counts once; --weight-column {} counts it as often as that column says",
                 shell_word(reference_to(*other->weight, table))));
    } else if (other && other->value && table[chosen.keys[0]].meaning.topic != Topic::kBasket) {
      inform("amounts",
             fmt::format("each item counts once; --value-column {} weighs it by that column",
                         shell_word(reference_to(*other->value, table))));
    }
  } else if (is_told && table.columns.size() > chosen.keys.size() + chosen.items.size()) {
    if (options.basket_columns.empty() && !chosen.keys.empty())
      inform("basket column",
             fmt::format("took {} for --basket-column", table.label(chosen.keys[0])));
    if (options.item_columns.empty() && options.list_columns.empty() && !chosen.items.empty())
      inform("item column", fmt::format("took {} for --{}-column", table.label(chosen.items[0]),
                                        chosen.has_lists ? "list" : "item"));
  }
  if (options.is_one_log() && chosen.format == kLong) {
    const ColumnList keys = table.where([](const auto& one) { return one.meaning.is_key(); },
                                        without(table.columns, chosen.items));
    if (!keys.empty()) {
      inform("one log", fmt::format("the whole log is cut into sessions; --basket-column {} cuts "
                                    "the rows of each apart",
                                    shell_word(reference_to(keys[0], table))));
    }
  }
  if (std::ranges::any_of(decision.readings, &Reading::transposes) && chosen.format == kOneHot) {
    inform("transpose", fmt::format("each row is a basket; if {} names the items, and each column "
                                    "is a basket, give --transpose",
                                    table.label(0)));
  }
}

}  // namespace

void ask(const Decision& decision, const Table& table, const DetectionContext& context) {
  const std::string& reason = decision.readings[0].reason;
  if (context.explanation != nullptr) {
    context.explanation->reason = reason;
    context.explanation->columns = describe_columns(table, nullptr);
  }
  throw AdvisedError(
      fmt::format("{}: {}, so crop needs to be told how to read it", context.file, reason),
      offers_of(decision.readings, table, context), guide_to(table, context));
}

void explain(const Decision& decision, const Table& table, const FileLayout& layout,
             const DetectionContext& context) {
  const Reading& chosen = decision.readings[0];
  if (decision.doubt && !context.notes.has("layout")) {
    const Reading& other = *decision.doubt;
    const std::string_view but = chosen.format != kBaskets ? ""
                                 : other.format == kBaskets && !other.left_out.empty()
                                     ? ", but is read as items"
                                     : ", but each row is read as a basket";
    context.notes.warn("layout", advised(fmt::format("{}: {}{}", context.file, other.reason, but),
                                         advice_for(other, table, context)));
  }
  if (layout.format != kFimi) {
    note_top(table, layout, context);
    if (!decision.doubt) note_choice(decision, table, context);
  }
  if (context.explanation == nullptr) return;
  if (layout.format != kFimi) {
    context.explanation->reason = chosen.reason;
    context.explanation->columns = describe_columns(table, &layout);
  }
  Readings shown{chosen};
  std::ranges::copy_if(
      std::span(decision.readings).subspan(1), std::back_inserter(shown),
      [&](const Reading& other) {
        return other.doubts == chosen.format ||
               (other.score > Score::kRemote && layout.format != kFimi &&
                (chosen.format != kBaskets || table.top.header || context.options.format != kAuto));
      });
  const std::string own = advice_for(chosen, table, context).command;
  for (Advice& advice : offers_of(shown, table, context)) {
    if (advice.command != own) context.explanation->other_readings.push_back(std::move(advice));
  }
}

void explain_lines(std::string_view reason, const DetectionContext& context) {
  if (context.explanation == nullptr) return;
  context.explanation->container = "lines of text";
  context.explanation->reason = reason;
}

void warn_of(const Doubt& doubt, const DetectionContext& context) {
  if (context.notes.has(doubt.topic)) return;
  const Adviser& adviser = context.notes.adviser();
  const Advice advice = doubt.filter.empty() ? adviser.with(doubt.purpose, doubt.options)
                                             : adviser.through(doubt.purpose, doubt.filter,
                                                               context.file, doubt.options);
  const std::string line = doubt.line > 0 ? fmt::format(":{}", doubt.line) : "";
  context.notes.warn(doubt.topic, advised(fmt::format("{}{}: {}", context.file, line, doubt.text),
                                          doubt.options.empty() && doubt.filter.empty()
                                              ? Adviser::peek(doubt.purpose, context.file)
                                              : advice));
  if (context.explanation != nullptr && (!doubt.options.empty() || !doubt.filter.empty()))
    context.explanation->other_readings.push_back(advice);
}

void note_skipped(std::string_view text, std::uint64_t line, std::string_view role,
                  const DetectionContext& context) {
  context.notes.inform(role, fmt::format("{}:{}: skipped {} as a {}; --no-header reads it as data",
                                         context.file, line, excerpt(text), role));
}

}  // namespace crop::internal::detection
