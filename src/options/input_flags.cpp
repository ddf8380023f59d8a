#include "options/input_flags.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "input/file_layout.hpp"
#include "options/option_group.hpp"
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
  group.flag("--header", flags.header, "The first row is a header");
  group.flag("--no-header", flags.no_header, "The first row is data");
  group.text("--sheet", "NAME", flags.sheet, "The sheet of a workbook (the first)");
  group.texts("--columns", "COLUMNS", flags.columns,
              "Columns that hold items: names, numbers or ranges like 8-18");
  group.texts("--ignore-columns", "COLUMNS", flags.ignore_columns, "Columns that hold no items");
  group.texts("--basket-column", "COLUMNS", flags.basket_columns,
              "Long format: the columns that identify a basket");
  group.text("--item-column", "COLUMN", flags.item_column, "Long format: the column of the item");
  group.text("--list-column", "COLUMN", flags.list_column,
             "The column whose cells list a basket's items");
  group.text("--list-separator", "CHAR", flags.list_separator,
             "Separator of the items in such a cell");
  group.texts("--where", "CONDITION", flags.where,
              "Keep only rows like 'quantity>0'; may be repeated");
  group.texts("--na", "CELLS", flags.missing,
              "The cells that mean missing (NaN, NULL and the like); '' for none");
  group.text("--names", "FILE", flags.names, "A table of the items' ids and their names");
  group.texts("--names-columns", "ID,NAME", flags.names_columns,
              "The two columns of that table (1,2)");
  group.text("--vocab", "FILE", flags.vocabulary, "Bag of words: the words, one a line");
}

InputOptions resolve_input(const Flags& flags) {
  if (flags.header && flags.no_header)
    throw UsageError("--header and --no-header exclude each other");
  InputOptions options;
  options.paths = flags.arguments.empty() ? SharedWords{"-"} : flags.arguments;
  if (flags.input) options.format = parse_input_format(*flags.input);
  if (flags.delimiter) {
    options.delimiter = flags.delimiter == kDoubleColon
                            ? *flags.delimiter
                            : std::string(1, parse_separator("--delimiter", *flags.delimiter));
  }
  if (flags.header || flags.no_header) options.header = flags.header;
  options.columns = split_lists(flags.columns);
  options.ignore_columns = split_lists(flags.ignore_columns);
  options.basket_columns = split_lists(flags.basket_columns);
  options.item_column = flags.item_column;
  options.list_column = flags.list_column;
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
  options.can_wait = !flags.every;
  options.command = flags.typed.empty() ? options.paths : flags.typed;
  options.open_table = flags.open_table;
  return options;
}

}  // namespace crop::internal
