#include "input/detection/detect.hpp"

#include <fmt/format.h>

#include "input/containers/cell_scan.hpp"
#include "input/containers/printed_table.hpp"
#include "input/detection/cautions.hpp"
#include "input/detection/dialect.hpp"
#include "input/detection/explain.hpp"
#include "input/detection/reading_options.hpp"
#include "input/detection/settle.hpp"

namespace crop::internal::detection {
namespace {

bool offers_peek(const DetectionContext& context) {
  return !context.options.command.empty() && context.explanation == nullptr;
}

TableTop top_of(const TableSample& sample, const TextTraits& text,
                const DetectionContext& context) {
  const InputOptions& options = context.options;
  TableTop top;
  if (!sample.schema.columns.empty()) {
    SampleRow& header = top.header.emplace();
    for (const DeclaredColumn& column : sample.schema.columns)
      header.cells.emplace_back(column.name);
    header.filled = header.reach = header.cells.size();
    return top;
  }
  if (!context.at_top ||
      (sample.schema.rows_are_baskets && !options.header && !names_columns(options)))
    return top;
  if (names_columns(options))
    return find_header(sample, text, options,
                       find_named_header(sample.rows, options, context.file, offers_peek(context)));
  const FileLayout* previous = options.header == false ? nullptr : context.previous;
  for (std::size_t at = 0; previous != nullptr && at < std::min(sample.rows.size(), kMostTitleRows);
       ++at) {
    if (sample.rows[at].text == previous->header_row) return find_header(sample, text, options, at);
  }
  return find_header(sample, text, options);
}

// The parts of one table are read alike, though each alone might look like something else. Without
// a header, only cells that could be of that table show such a part.
bool is_part_of(const FileLayout* previous, const Table& table) {
  if (previous == nullptr || !previous->choice || previous->choice->format == kBaskets)
    return false;
  if (const SampleRow* header = table.header()) {
    return header->reach <= previous->column_names.size() &&
           std::equal(header->cells.data(), header->cells.data() + header->reach,
                      previous->column_names.begin(),
                      [](std::string_view cell, std::string_view name) {
                        return cell.empty() || cell == name;
                      });
  }
  if (!previous->header_row.empty() || !table.is_fixed ||
      previous->width != usual_width(table.data))
    return false;
  if (previous->format == kLong) return !fit_ratings(table).empty();
  if (previous->format == kList)
    return previous->width == 1 || table[0].is_coded() || !fit_lists(table).empty();
  return std::ranges::all_of(table.columns, [&](std::size_t at) {
    return previous->ignored.has(at) || table[at].kind == ColumnKind::kFlag;
  });
}

// All the rows of a basket must have the same weight.
void drop_unevenly_weighted(Readings& readings, const Table& table, std::size_t weight) {
  std::erase_if(readings, [&](const Reading& reading) {
    return reading.keys.size() == 1 && weight < table.profile.width() &&
           table.profile.distinct_pairs(reading.keys[0], weight) >
               table[reading.keys[0]].distinct &&
           (reading.score < Score::kNamed || readings[1].score == readings[0].score);
  });
  if (readings.size() == 1 && table.columns.size() == 2)
    readings[0] = {kBaskets, Score::kLikely, "each row has two items, and a weight of its own"};
}

Readings candidates_as_told(const Table& table, const Header& header,
                            const DetectionContext& context) {
  const InputOptions& options = context.options;
  Reading told{.format = options.format,
               .reason = std::string(kAsTold),
               .list_separator = options.list_separator};
  told.has_lists = !options.list_columns.empty() || options.list_separator ||
                   (options.format == kList && options.item_columns.empty());
  const std::size_t width =
      table.top.header ? table.top.header->cells.size() : usual_width(table.data);
  told.keys = columns_of(options.basket_columns, header, width);
  told.items =
      columns_of(told.has_lists ? options.list_columns : options.item_columns, header, width);
  const std::string_view for_long = options.order_column   ? "--order-column"
                                    : options.value_column ? "--value-column"
                                    : options.within != 0  ? "--within"
                                                           : "";
  if (!for_long.empty() && told.keys.empty() && told.items.empty()) {
    const Readings flags = table.columns.size() > 2 ? fit_onehot(table) : Readings();
    const bool is_ragged = !table.top.header && !table.is_fixed;
    if (is_ragged || (!flags.empty() && flags[0].score >= Score::kNamed)) {
      throw UsageError(fmt::format(
          "{}: {} is for a long table, with a row for each item of a basket, but {}", context.file,
          for_long, is_ragged ? "its rows have many lengths" : "it has a column for each item"));
    }
  }
  Readings found = fit_options(table, told);
  if (found.empty()) {
    fail_to_find(
        context.file,
        "the long format needs a column of baskets and one of items; if the rows were split "
        "wrongly, give --delimiter",
        header);
  }
  if (found.size() > 1 && options.is_one_log() && !told.has_lists && table.columns.size() > 2) {
    const Readings flags = fit_onehot(table);
    if (!flags.empty() && flags[0].score >= Score::kNamed)
      found.emplace_back(flags[0]).score = found[0].score;
  }
  if (found.size() > 1) {
    found[0].reason = fmt::format("several columns could be the --{}-column",
                                  found[0].keys != found.back().keys ? "basket"
                                  : told.has_lists                   ? "list"
                                                                     : "item");
  } else if (context.explanation != nullptr) {
    for (Reading other : find_candidates(table)) {
      other.score = std::min(other.score, Score::kPossible);
      other.doubts.reset();
      if (other.format == kLong || (!options.order_column && !options.value_column))
        found.push_back(other);
    }
  }
  return found;
}

Readings candidates(const Table& table, const Header& header, const DetectionContext& context) {
  if (context.options.format != kAuto) return candidates_as_told(table, header, context);
  Readings found = find_candidates(table);
  if (const auto& weight = context.options.weight_column)
    drop_unevenly_weighted(found, table, column_of(*weight, header));
  if (found[0].format == kLong && found[0].score >= Score::kLikely && !context.may_be_long) {
    found[0].reason =
        "looks like a table with a row for each item of a basket, unlike what came before it";
    found.insert(found.begin() + 1, {.score = found[0].score});
  }
  return found;
}

// Names above one row of numbers are too few to tell a header by.
void refuse_unseen_header(const Table& table, const FileLayout& layout,
                          const DetectionContext& context) {
  const std::optional<DetailColumn>& amounts = layout.weight ? layout.weight : layout.value;
  if (!amounts || table.top.header || context.options.header || table.rows() < 2) return;
  const std::string_view cell = table.data[0].cell(amounts->index);
  if (cell.empty() || has_digit(cell) || MissingValues::all().has(cell) ||
      !has_digit(table.data[1].cell(amounts->index)))
    return;
  throw AdvisedError(
      fmt::format("{}:{}: the {} {} is not a number", context.file, table.data[0].line,
                  layout.weight ? "weight" : "value", excerpt(cell)),
      {context.notes.adviser().with("if this row is a header", {"--header"})});
}

// The options as they were given, and what the reading adds to them.
InputOptions choice_of(const Reading& reading, const Table& table) {
  InputOptions choice = options_of(reading, table);
  const InputOptions& given = table.options;
  if (!given.basket_columns.empty()) choice.basket_columns = given.basket_columns;
  if (given.item_columns.empty() && given.list_columns.empty()) return choice;
  choice.item_columns = given.item_columns;
  choice.list_columns = given.list_columns;
  return choice;
}

// The stages after the dialect. The format is fimi if the text is on trial, and proves no table.
FileLayout table_layout(const TableSample& sample, const TextTraits& text,
                        const DetectionContext& context) {
  const TableTop top = top_of(sample, text, context);
  const Header header{top.header ? &*top.header : nullptr, context.file, offers_peek(context)};
  const Table table(sample, text, top, context.options, ignored_columns(context.options, header),
                    context.explanation != nullptr);
  if (is_part_of(context.previous, table)) {
    FileLayout layout = settle_layout(*context.previous->choice, table, header);
    layout.choice = context.previous->choice;
    return layout;
  }
  const Decision decision = decide(candidates(table, header, context), context.options.keeps_order);
  if (decision.asks) ask(decision, table, context);
  const Reading& chosen = decision.readings[0];
  FileLayout layout;
  if (!text.is_on_trial || chosen.format != kBaskets || (top.header && !chosen.left_out.empty())) {
    const InputOptions choice = choice_of(chosen, table);
    layout = settle_layout(choice, table, header);
    if (context.options.format == kAuto) layout.choice = choice;
  }
  refuse_unseen_header(table, layout, context);
  explain(decision, table, layout, context);
  for (const Doubt& doubt : find_cautions(table, layout)) warn_of(doubt, context);
  return layout;
}

FileLayout layout_in(std::shared_ptr<const Container> container, std::string_view rows,
                     const TextTraits& text, TextChunk& chunk, const DetectionContext& context) {
  const TableSample sample = sample_table(*container, chunk, rows);
  if (context.explanation != nullptr) context.explanation->container = container->description();
  FileLayout layout;
  if (!sample.rows.empty()) {
    layout = table_layout(sample, text, context);
  } else if (!text.is_on_trial) {
    // Only empty cells, or a quote that has no end in the sample.
    const InputFormat format = context.options.format;
    const Dialect* const dialect = container->dialect();
    if (dialect != nullptr && format != kAuto && format != kBaskets) {
      if (const std::size_t whole = size_of_whole_rows(rows, *dialect); whole < rows.size())
        reject_quote(chunk, *dialect, BadQuote(std::string(kUnclosedQuote), &rows[whole]));
    }
    layout.format = kBaskets;
    layout.provisional = true;
  }
  if (layout.format != kFimi) layout.container = std::move(container);
  return layout;
}

std::shared_ptr<const Container> container_of(const TextDialect& dialect, Lines lines) {
  switch (dialect.kind) {
    case TextDialect::Kind::kPrintedTable:
      return printed_table_container(lines);
    case TextDialect::Kind::kLooseQuotes:
      return quoted_lines_container(dialect.cells.separator);
    default:
      return delimited_container(dialect.cells);
  }
}

FileLayout text_layout(TextChunk& chunk, const DetectionContext& context) {
  const InputOptions& options = context.options;
  std::string_view rows = chunk.text();
  const std::vector<std::string_view> lines = sample_lines(rows);
  FileLayout layout;
  if (lines.empty()) {
    layout.provisional = options.format != kBlocks;
    if (!layout.provisional) layout.format = kBlocks;
    return layout;
  }
  if (auto declared = declared_line_layout(lines, chunk, context)) return *declared;

  const FileLayout* const previous = context.previous;
  const bool follows_baskets =
      previous != nullptr && previous->format == kBaskets && previous->container;
  const TextDialect dialect =
      find_dialect(rows, lines, options, context.at_top,
                   follows_baskets ? previous->container->dialect() : nullptr);
  if (dialect.doubt) warn_of(*dialect.doubt, context);
  const std::string& separator = dialect.cells.separator;
  const bool is_printed = dialect.kind == TextDialect::Kind::kPrintedTable;
  const TextTraits text{
      .is_numeric = separator.size() == 1 && !is_printed &&
                    are_numeric(Lines(lines).subspan(dialect.has_declaration), separator[0]),
      .has_spaces = separator == " ",
      .is_on_trial = dialect.kind == TextDialect::Kind::kWordColumns,
      .rule_line = is_printed ? chunk.line_of(lines[*rule_under_header(lines)].data()) : 0};
  if (dialect.has_no_rows && dialect.kind == TextDialect::Kind::kCsv) {
    layout.format = kBaskets;
    layout.missing = MissingValues::usual();
    layout.container = container_of(dialect, lines);
  } else if (dialect.kind != TextDialect::Kind::kWords) {
    if (dialect.has_declaration) take_line(rows);
    layout = layout_in(container_of(dialect, lines), rows, text, chunk, context);
    layout.skipped_lines = std::max<std::uint64_t>(layout.skipped_lines, dialect.has_declaration);
    if (layout.format != kFimi) return layout;
  }
  explain_lines(dialect.has_no_rows
                    ? "that is the default, though the lines do not look like baskets"
                    : "no delimiter splits the lines, and their words form no columns",
                context);
  if (layout.format != kFimi) return layout;
  if (const auto doubt =
          context.at_top && !dialect.has_no_rows ? doubt_words(lines, options) : std::nullopt)
    warn_of(*doubt, context);
  layout = fimi_layout(lines, chunk, context);
  // One word on each line fits any format.
  layout.provisional =
      layout.skipped_lines == 0 && !dialect.has_no_rows &&
      std::ranges::none_of(lines, [](auto line) { return std::ranges::any_of(line, is_space); });
  return layout;
}

}  // namespace
}  // namespace crop::internal::detection

namespace crop::internal {

FileLayout detect_layout(std::shared_ptr<const Container> container, const Evidence& evidence) {
  TextChunk& chunk = evidence.sample;
  FileLayout layout =
      container ? detection::layout_in(std::move(container), chunk.text(), {}, chunk, evidence)
                : detection::text_layout(chunk, evidence);
  check_has_order(layout.format, evidence.options,
                  fmt::format("{}: reads as {}, but ", evidence.file, name_of(layout.format)));
  if (evidence.options.missing) layout.missing = MissingValues(*evidence.options.missing);
  return layout;
}

}  // namespace crop::internal
