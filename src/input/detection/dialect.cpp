#include "input/detection/dialect.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/ascii.hpp"
#include "input/containers/printed_table.hpp"
#include "input/detection/separator.hpp"
#include "input/detection/thresholds.hpp"
#include "input/rows/list_cell.hpp"
#include "input/rows/pieces.hpp"
#include "items/item.hpp"

namespace crop::internal::detection {
namespace {

using Kind = TextDialect::Kind;

bool has_space(std::string_view line) { return std::ranges::any_of(line, is_space); }
bool is_quoted(std::string_view line) { return line.starts_with('"') && line.ends_with('"'); }

std::string_view declared_separator(std::string_view text) {
  constexpr std::string_view kTag = "sep=";
  std::string_view line = take_line(text);
  if (is_quoted(line)) line = line.substr(1, line.size() - 2);
  if (!equal_in_any_case(line.substr(0, kTag.size()), kTag)) return {};
  const std::string_view mark = line.substr(kTag.size(), 1);
  const bool is_alone = trim(line.substr(kTag.size())).find_first_not_of(mark) == std::string::npos;
  return !mark.empty() && is_alone && can_delimit(mark[0]) ? mark : "";
}

// As in MovieLens: "1::1193::5". But "std::vector" is a word.
bool have_double_colons(Lines lines) {
  const std::string_view last = lines.back();
  const std::size_t usual = count_marks(last, kDoubleColon);
  const bool has_ids = is_digits(last.substr(0, last.find(kDoubleColon))) ||
                       (usual > 1 && last.find_first_of(" \t,;|") == std::string_view::npos);
  return usual > 0 && has_ids &&
         std::ranges::all_of(lines.subspan(std::min(lines.size() / 3, kMostTitleRows)),
                             [&](auto line) { return count_marks(line, kDoubleColon) == usual; });
}

// Each line is one list, as in "[a, b]" or "{a,b}", perhaps under a header.
bool are_lists(Lines lines) {
  const auto is_list = [](std::string_view line) {
    return list_body(line.substr(0, line.size() - line.ends_with(','))).has_value();
  };
  const bool has_header = lines.size() > 1 && !have_any_of(lines.first(1), ",;|\t");
  return std::ranges::all_of(lines.subspan(has_header), is_list) && have_any_of(lines, ",'\"");
}

// Whether cells are in single quotes, as Weka writes them, or hold bare lists in brackets.
bool have_loose_quotes(Lines all_lines, std::string_view separator) {
  const Lines lines = all_lines.first(std::min(all_lines.size(), kLinesReadClosely));
  if (!have_any_of(lines, "'[{")) return false;
  // Weka's missing value, after a spreadsheet has put its own quotes around it.
  if (std::ranges::any_of(lines, [](auto line) { return contains(line, "\"'?'\""); })) return true;
  const auto has_csv_quotes = [&](std::string_view line) {
    line = line.substr(0, line.find_first_of("[{"));
    return line.starts_with('"') || contains(line, std::string(separator) + '"');
  };
  if (std::ranges::any_of(all_lines, has_csv_quotes)) return false;
  std::size_t cells = 0;
  std::size_t quoted = 0;
  std::size_t lists = 0;
  bool are_quotes_needed = false;
  bool are_quotes_spared = false;
  PieceSplitter splitter;
  for (std::size_t at = 0; at < lines.size(); ++at) {
    bool has_list = false;
    for (const auto& [cell, was_quoted] : splitter.split(lines[at], {separator, true})) {
      ++cells;
      quoted += was_quoted;
      are_quotes_needed |=
          was_quoted && (cell == "?" || contains(cell, " ") || contains(cell, separator));
      are_quotes_spared |= !was_quoted && contains(cell, " ") && at > lines.size() / 4;  // no title
      has_list |=
          !was_quoted && contains(cell, separator) && !cell.starts_with('(') && list_body(cell);
    }
    lists += has_list;
  }
  return exceeds(lists, kThird, lines.size()) ||
         (!are_quotes_spared && (are_quotes_needed || exceeds(quoted, kQuarter, cells)));
}

struct QuoteFaults {
  std::size_t broken = 0;  // cells that go on after their closing quote, or have none
  bool hides_rows = false;
};

QuoteFaults try_quotes(std::string_view text, std::string_view separator, bool has_backslashes) {
  QuoteFaults faults;
  const std::size_t width = count_marks(text.substr(0, text.find_first_of("\r\n")), separator);
  for (std::size_t at = 0; (at = text.find('"', at)) < text.size(); ++at) {
    const std::string_view before = text.substr(0, text.substr(0, at).find_last_not_of(' ') + 1);
    if (!before.empty() && !is_line_end(before.back()) && !before.ends_with(separator)) continue;
    const std::size_t size = size_of_quoted_cell(text.substr(at), has_backslashes);
    if (size == 0 || std::ranges::any_of(text.substr(at, size), is_line_end)) {
      std::string_view rest = text.substr(text.find_last_of("\r\n", at) + 1);
      const std::size_t own = count_marks(take_line(rest), separator);
      const std::string_view next = take_line(rest);
      faults.hides_rows |= own > 0 && own >= width && count_marks(next, separator) == own &&
                           !contains(next, std::string(separator) + ' ');
    }
    const std::string_view after =
        text.substr(std::min(text.find_first_not_of(' ', at + size), text.size()));
    faults.broken +=
        size == 0 || !(after.empty() || is_line_end(after[0]) || after.starts_with(separator));
    if (size == 0) break;
    at += size - 1;
  }
  return faults;
}

TextDialect split_at(std::string_view separator, std::string_view text, Lines lines,
                     const InputOptions& options) {
  TextDialect dialect{Kind::kCsv, {std::string(separator)}};
  dialect.cells.quote = options.quote.value_or('"');
  dialect.cells.is_told = options.quote.has_value();
  if (separator == kDoubleColon || (!options.quote && have_loose_quotes(lines, separator)))
    dialect.kind = Kind::kLooseQuotes;
  const bool may_be_escaped = contains(text, "\\\"");
  // Programs that write other separators seldom quote.
  const bool may_be_unquoted = !options.quote && separator != "," && separator != ";";
  if (dialect.kind != Kind::kCsv || dialect.cells.quote != '"' || separator == " " ||
      !(may_be_escaped || may_be_unquoted))
    return dialect;
  const QuoteFaults faults = try_quotes(text, separator, false);
  dialect.cells.has_backslashes =
      may_be_escaped && try_quotes(text, separator, true).broken < faults.broken;
  if (may_be_unquoted && faults.hides_rows && !dialect.cells.has_backslashes)
    dialect.cells.quote = 0;
  return dialect;
}

// A quick test, before the slow ones of a table.
bool may_form_columns(Lines lines) {
  const std::size_t width = count_words(lines.back());
  const Lines last = lines.last(std::min(lines.size() - 1, kRowsForRepeats + 1));
  if (width < 2 || last.empty() ||
      !std::ranges::all_of(last, [&](auto line) { return count_words(line) == width; }))
    return false;
  // Items in rising order are how FIMI's files have them.
  const auto rises = [](std::string_view line) {
    std::optional<std::uint64_t> previous;
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      const std::optional<std::uint64_t> number = canonical_number(word);
      if (std::exchange(previous, number) >= number) return false;
    }
    return true;
  };
  return width <= kColumnsOfRatings || !std::ranges::all_of(last, rises) || !rises(lines.front());
}

// For lines that no mark splits.
TextDialect split_at_spaces(std::string_view text, Lines lines, const InputOptions& options,
                            bool at_top, const Dialect* earlier) {
  const std::size_t quoted = std::ranges::count_if(lines, is_quoted);
  const std::size_t spaced = std::ranges::count_if(lines, has_space);
  const bool has_quoted_words = contains(text, "\" \"");
  if (calls_for_table(options)) {
    const bool is_one_cell = options.format == InputFormat::kBaskets ||
                             options.format == InputFormat::kList || spaced == 0 ||
                             (exceeds(quoted, kHalf, lines.size()) && !has_quoted_words);
    return split_at(is_one_cell ? "," : " ", text, lines, options);
  }
  // R quotes the names of the rows and the columns, but not the numbers.
  if (quoted > 0 && (reaches(quoted, kHalf, spaced) ||
                     std::ranges::all_of(lines, [](auto line) { return line[0] == '"'; })))
    return {Kind::kCsv, {has_quoted_words ? " " : ","}};
  if (earlier != nullptr && spaced < lines.size() && !are_numeric(lines))
    return {Kind::kCsv, *earlier};
  if (!at_top) return {};
  const bool may_be_table = !contains(text, "\"") && may_form_columns(lines);
  return {may_be_table ? Kind::kWordColumns : Kind::kWords, {" "}};
}

Doubt doubt_of(const Separator& found) {
  const std::string rival = name_of_delimiter(found.rival);
  return {"delimiter",
          fmt::format("split at {}, but it has many {} too",
                      name_of_delimiter(found.mark.empty() ? " " : found.mark), rival),
          "to split at " + rival,
          found.rival == " "
              ? Arguments{"--input", "fimi"}
              : Arguments{"--delimiter", found.rival == "\t" ? "tab" : std::string(found.rival)}};
}

}  // namespace

TextDialect find_dialect(std::string_view text, Lines lines, const InputOptions& options,
                         bool at_top, const Dialect* earlier) {
  if (const std::string_view declared = at_top ? declared_separator(text) : ""; !declared.empty()) {
    TextDialect dialect =
        split_at(options.delimiter.value_or(std::string(declared)), text, lines, options);
    dialect.has_declaration = true;
    return dialect;
  }
  if (at_top && options.delimiter.value_or("|") == "|" && rule_under_header(lines))
    return {Kind::kPrintedTable};
  if (options.delimiter) return split_at(*options.delimiter, text, lines, options);
  if (options.format != InputFormat::kBaskets && are_lists(lines))
    return {Kind::kLooseQuotes, {""}};
  if (have_double_colons(lines)) return split_at(kDoubleColon, text, lines, options);

  const bool is_open = !calls_for_table(options);
  // Tabs and spaces in any mix may stand between numbers.
  const bool are_loose_numbers =
      is_open && are_numeric(lines.first(std::min(lines.size(), kLinesReadClosely))) &&
      std::ranges::any_of(lines, [](std::string_view line) {
        return contains(line, " ") && line.find_first_not_of("0123456789 \t-") == std::string::npos;
      });
  Separator found = are_loose_numbers ? Separator() : find_separator(text, lines, !is_open);
  if (const auto doubt =
          is_open && at_top && !found.spans_lines ? doubt_rows(lines) : std::nullopt) {
    // Speech has quotes that would never close.
    const bool is_split = !found.mark.empty() && !contains(text, "\"");
    return {is_split ? Kind::kCsv : Kind::kWords, {std::string(found.mark)}, false, true, doubt};
  }
  // A lone column of lists has their separator in every row.
  if (options.format == InputFormat::kList && !contains("	;|,", found.mark) &&
      found.mark == std::string{options.list_separator.value_or(':')})
    found = {};
  TextDialect dialect = found.mark.empty() ? split_at_spaces(text, lines, options, at_top, earlier)
                                           : split_at(found.mark, text, lines, options);
  if (!found.rival.empty()) dialect.doubt = doubt_of(found);
  return dialect;
}

}  // namespace crop::internal::detection
