#include "options/input_flags.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.hpp"
#include "input/file_layout.hpp"
#include "input/names_file.hpp"
#include "options/option_group.hpp"
#include "options/resolve.hpp"
#include "options/values.hpp"

namespace crop::internal {
namespace {

InputFormat parse_input_format(const std::string& text) {
  const auto* found = std::ranges::find(kFormatNames, text);
  if (found == kFormatNames.end()) {
    throw_bad_value("--input", text,
                    "auto, fimi, baskets, long, onehot, bow, categories, list, blocks or text");
  }
  return static_cast<InputFormat>(found - kFormatNames.begin());
}

char parse_separator(std::string_view option, const std::string& text) {
  if (text == "tab" || text == "\\t") return '\t';
  if (text == "space") return ' ';
  if (text.size() != 1 || !can_delimit(text[0])) {
    throw_bad_value(option, text, "one ASCII character other than a quote, or tab");
  }
  return text[0];
}

std::string parse_delimiter(const std::string& text) {
  if (text == kDoubleColon) return text;
  if (text.size() == 1 ? can_delimit(text) : ascii_prefix(text) == text.size())
    return {parse_separator("--delimiter", text)};
  std::string decoded;
  append_as_utf8(text, decoded);
  if (!can_delimit(decoded))
    throw_bad_value("--delimiter", text, "one character other than a quote, or tab");
  return decoded;
}

char parse_quote(const std::string& text) {
  if (text == "none") return '\0';
  if (text != "\"" && (text.size() != 1 || !can_delimit(text[0]) || is_space(text[0])))
    throw_bad_value("--quote", text, "one ASCII character, or none");
  return text[0];
}

CalendarPeriod parse_calendar_period(const std::string& text) {
  constexpr std::array<std::string_view, 4> kPeriods{"day", "week", "month", "year"};
  const auto* found = std::ranges::find(kPeriods, text);
  if (found == kPeriods.end()) throw_bad_value("--by-period", text, "day, week, month or year");
  return static_cast<CalendarPeriod>(found - kPeriods.begin());
}

EmptyBaskets fate_of_empty_baskets(const Flags& flags) {
  if (flags.population == "all") return EmptyBaskets::kKept;
  const bool could_count_them = !flags.population && !flags.window && !flags.directed &&
                                !flags.value_column && !flags.save && !flags.resume;
  return could_count_them && !shown_measures(flags).empty() ? EmptyBaskets::kSkippedWithNote
                                                            : EmptyBaskets::kSkipped;
}

// The option for one column, or the one for several.
std::vector<std::string> columns_of_items(const std::string& option, const Flags::Text& one,
                                          const Flags::Texts& several, const Flags& flags,
                                          InputOptions& options) {
  if (one && !several.empty()) throw UsageError(fmt::format("give {0} or {0}s, not both", option));
  const auto is_use = [&](const std::string& word) {
    return word.substr(0, word.find('=')) == option;
  };
  if (std::ranges::count_if(flags.typed, is_use) > 1) options.repeated.push_back(option);
  return one ? std::vector{*one} : split_lists(several);
}

std::vector<std::string> parse_missing(const Flags::Texts& lists) {
  std::vector<std::string> spellings;
  for (const std::string& spelling : split_lists(lists)) {
    if (!spelling.empty()) spellings.push_back(parse_item("--na", spelling));
  }
  return spellings;
}

}  // namespace

void define_input(CLI::App& app, Flags& flags) {
  OptionGroup group(app, "Input");
  group.text("--encoding", "NAME", flags.encoding,
             "Encoding, if not UTF-8, UTF-16 or Windows-1252");
  if (flags.subcommand == Subcommand::kMultiply || flags.subcommand == Subcommand::kQuery) return;
  group.text("--input", "auto|fimi|baskets|long|onehot|bow|categories|list|blocks|text",
             flags.input, "Layout of the input (auto)");
  group.text("--delimiter", "CHAR", flags.delimiter, "Separator of cells: a character, or tab");
  group.text("--quote", "CHAR", flags.quote, "The character that quotes a cell, or none");
  group.flag("--header", flags.header, "The first row is a header");
  group.flag("--no-header", flags.no_header, "The first row is data");
  group.text("--sheet", "NAME", flags.sheet, "The sheet of a workbook (the first)");
  group.texts("--columns", "COLUMNS", flags.columns,
              "Columns that hold items: names, numbers or ranges like 8-18");
  group.texts("--ignore-columns", "COLUMNS", flags.ignore_columns, "Columns that hold no items");
  group.texts("--basket-column", "COLUMNS", flags.basket_columns,
              "The column that names a row's basket, such as the order; or several");
  group.text("--item-column", "COLUMN", flags.item_column,
             "The column that holds the item, such as the product");
  group.texts("--item-columns", "COLUMNS", flags.item_columns,
              "The same for several columns, whose items share the basket");
  group.text("--list-column", "COLUMN", flags.list_column,
             "The column whose cells list a basket's items");
  group.texts("--list-columns", "COLUMNS", flags.list_columns,
              "The same for several columns, whose items share the basket");
  group.text("--list-separator", "CHAR", flags.list_separator,
             "Separator of the items in such a cell");
  group.texts("--where", "CONDITION", flags.where,
              "Keep only rows like 'quantity>0' or 'status in paid,sent'; may be repeated");
  group.text("--time-format", "FORMAT", flags.time_format,
             "How times are written: a pattern like %d/%m/%Y, or s, ms or us since 1970");
  group.texts("--fill-down", "COLUMNS", flags.fill_down,
              "An empty cell of these columns takes the value above it");
  group.flag("--transpose", flags.transpose,
             "Flags or quantities: each column is a basket, and each row an item");
  group.flag("--fold-case", flags.fold_case, "Read Tea as tea");
  define_exclude_file(group, flags);
  group.text("--only-file", "FILE", flags.only_file,
             "Keep only the items that it names, one a line");
  group.text("--max-basket", "N", flags.max_basket, "Skip the baskets of more than N items");
  group.flag("--skip-bad", flags.skip_bad, "Skip the rows that cannot be read, and count them");
  group.texts("--na", "CELLS", flags.missing,
              "The cells that mean missing (NaN, NULL and the like); '' for none");
  group.text("--names", "FILE", flags.names, "A table of the items' ids and their names");
  group.texts("--names-columns", "ID,NAME", flags.names_columns,
              "The two columns of that table (1,2)");
  group.text("--vocab", "FILE", flags.vocabulary, "Bag of words: the words, one a line");
}

void define_exclude_file(OptionGroup& group, Flags& flags) {
  group.text("--exclude-file", "FILE", flags.exclude_file,
             "Leave out the items that it names, one a line");
}

void resolve_names(Flags& flags) {
  if (flags.exclude_file) {
    if (is_standard_input(*flags.exclude_file) &&
        (flags.arguments.empty() || std::ranges::any_of(flags.arguments, is_standard_input)))
      throw UsageError("standard input can be read only once");
    // Each name is held several times.
    constexpr std::size_t kShare = 32;
    const std::size_t room = std::max(resolve_memory(flags) / kShare, kMiB / 4);
    std::size_t bytes = 0;
    for_each_name(*flags.exclude_file, flags.encoding, [&](std::string_view name) {
      if ((bytes += name.size() + sizeof(std::string)) <= room) flags.excluded.emplace_back(name);
    });
    if (bytes > room) {
      throw AdvisedError(
          *flags.exclude_file + ": the names do not fit in this --memory",
          {Adviser(flags.typed)
               .with("to make room", {"--memory", fmt::format("{}M", kShare * bytes / kMiB + 1)})});
    }
  }
  InputOptions options;
  options.format = flags.input == "text" ? InputFormat::kText : InputFormat::kAuto;
  options.names_path = flags.names;
  options.fold_case = flags.fold_case;
  for (std::string& name : flags.focus) name = name_as_read(parse_item("--item", name), options);
  for (std::string& name : flags.excluded)
    name = name_as_read(parse_item("--exclude", name), options);
  flags.named_items = flags.excluded;
  flags.named_items.insert(flags.named_items.end(), flags.focus.begin(), flags.focus.end());
}

InputOptions resolve_input(const Flags& flags) {
  if (flags.header && flags.no_header)
    throw UsageError("--header and --no-header exclude each other");
  InputOptions options;
  options.paths = flags.arguments.empty() ? SharedWords{"-"} : flags.arguments;
  if (flags.input) options.format = parse_input_format(*flags.input);
  if (flags.delimiter) options.delimiter = parse_delimiter(*flags.delimiter);
  if (flags.quote) options.quote = parse_quote(*flags.quote);
  if (flags.header || flags.no_header) options.header = flags.header;
  options.columns = split_lists(flags.columns);
  options.ignore_columns = split_lists(flags.ignore_columns);
  options.basket_columns = split_lists(flags.basket_columns);
  options.item_columns =
      columns_of_items("--item-column", flags.item_column, flags.item_columns, flags, options);
  options.list_columns =
      columns_of_items("--list-column", flags.list_column, flags.list_columns, flags, options);
  if (flags.list_separator)
    options.list_separator = parse_separator("--list-separator", *flags.list_separator);
  options.order_column = flags.order_column;
  options.weight_column = flags.weight_column;
  options.value_column = flags.value_column;
  options.keeps_order = flags.window || flags.directed;
  options.in_pieces = flags.window.has_value();
  options.where = flags.where;
  if (!flags.missing.empty()) options.missing = parse_missing(flags.missing);
  options.names_path = flags.names;
  options.names_columns = split_lists(flags.names_columns);
  options.sheet = flags.sheet;
  options.vocabulary_path = flags.vocabulary;
  options.encoding = flags.encoding;
  options.transpose = flags.transpose;
  options.fill_down = split_lists(flags.fill_down);
  options.time_format = flags.time_format;
  options.fold_case = flags.fold_case;
  options.only_path = flags.only_file;
  if (flags.max_basket)
    options.max_basket = parse_integer("--max-basket", *flags.max_basket, 1, UINT32_MAX);
  options.skip_bad = flags.skip_bad;
  options.time_columns = split_lists(flags.time_columns);
  if (flags.session_gap) options.session_gap = parse_duration("--session-gap", *flags.session_gap);
  if (flags.within) options.within = parse_duration("--within", *flags.within);
  if (flags.last) options.last = parse_stretch("--last", *flags.last);
  options.reads_once = flags.one_pass;
  options.group_column = flags.by;
  if (flags.by_period) options.group_period = parse_calendar_period(*flags.by_period);
  options.across = flags.across;
  options.empty_baskets = fate_of_empty_baskets(flags);
  options.named_items = flags.named_items;
  options.excluded_count = std::min(flags.excluded.size(), flags.named_items.size());
  options.can_wait = !flags.every;
  options.command = flags.typed.empty() ? options.paths : flags.typed;
  options.open_table = flags.open_table;
  return options;
}

}  // namespace crop::internal
