#include "input/detection/delimiter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>

#include "base/ascii.hpp"
#include "input/containers/csv.hpp"
#include "input/containers/table_sample.hpp"
#include "input/rows/list_cell.hpp"
#include "input/rows/numbers.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

struct Candidate {
  char delimiter;
  std::string_view name;
  std::size_t split_rows = 0;
  std::size_t spaced_rows = 0;  // not split, but of several words
  std::size_t alike_rows = 0;   // split, into the commonest number of cells
  std::size_t quoted_rows = 0;  // split, with a quote next to a delimiter

  auto merit() const { return std::tuple(split_rows + quoted_rows, alike_rows); }
};

void try_out(Candidate& candidate, std::string_view text, TextChunk& sample) {
  const char delimiter = candidate.delimiter;
  if (text.find(delimiter) == std::string_view::npos) return;
  const std::array<char, 3> quoted{'"', delimiter, '"'};
  std::map<std::size_t, std::size_t> rows_by_width;
  const auto count = [&](std::string_view row, std::size_t width) {
    const auto has = [&](auto part) { return trim(row).find(part) != std::string_view::npos; };
    if (is_remark(row)) return;
    if (width == 1 || !has(delimiter)) {
      candidate.spaced_rows += has(' ') ? 1 : 0;
      return;
    }
    ++candidate.split_rows;
    candidate.alike_rows = std::max(candidate.alike_rows, ++rows_by_width[width]);
    if (has(std::string_view(quoted.data(), 2)) || has(std::string_view(&quoted[1], 2))) {
      ++candidate.quoted_rows;
    }
  };
  const std::size_t whole = size_of_whole_rows(text, {{delimiter}});
  for_each_row(sample, text.substr(0, whole), {{delimiter}}, {},
               [&](CsvRow row) { count(row.text(), row.size()); });
  // A quote that is never closed must not hide that the text is a table.
  for (text.remove_prefix(whole); !text.empty();) {
    const std::string_view line = take_line(text);
    count(line, 1 + std::count(line.begin(), line.end(), delimiter));
  }
}

void warn_of_choice(std::string_view chosen, const Candidate& other, const Evidence& evidence) {
  const Arguments options =
      other.delimiter == ' '
          ? Arguments{"--input", "fimi"}
          : Arguments{"--delimiter",
                      other.delimiter == '\t' ? "tab" : std::string(1, other.delimiter)};
  evidence.doubt(
      "delimiter",
      fmt::format("{}: split at {}, but it has many {} too", evidence.file, chosen, other.name),
      evidence.notes.adviser().with(fmt::format("to split at {}", other.name), options));
}

// Whether each line is an id, then `outer`, then a list that `inner` splits.
bool are_ids_and_lists(std::string_view text, char outer, char inner) {
  std::set<std::string_view> ids;
  return std::ranges::all_of(sample_lines(text), [&](std::string_view line) {
    const std::string_view id = line.substr(0, line.find(outer));
    return has_digit(id) && id.find(inner) == std::string_view::npos && ids.insert(id).second &&
           std::ranges::count(line, outer) == 1;
  });
}

}  // namespace

std::optional<char> take_declared_delimiter(std::string_view& text) {
  constexpr std::string_view kTag = "sep=";
  std::string_view rest = text;
  std::string_view line = take_line(rest);
  if (line.starts_with('"') && line.ends_with('"')) line = line.substr(1, line.size() - 2);
  if (line.size() <= kTag.size() || !equal_in_any_case(line.substr(0, kTag.size()), kTag)) {
    return std::nullopt;
  }
  const char delimiter = line[kTag.size()];
  const bool alone =
      trim(line.substr(kTag.size() + 1)).find_first_not_of(delimiter) == std::string_view::npos;
  if (!alone || !can_delimit(delimiter)) return std::nullopt;
  text = rest;
  return delimiter;
}

std::optional<char> guess_delimiter(std::string_view text, bool must_be_table,
                                    const Evidence& evidence) {
  // On a tie the earlier wins, as names hold commas more often than the others.
  std::array<Candidate, 4> candidates{
      {{'\t', "tabs"}, {';', "semicolons"}, {'|', "bars"}, {',', "commas"}}};
  for (Candidate& candidate : candidates) try_out(candidate, text, evidence.sample);
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.merit() > b.merit(); });
  const Candidate& best = candidates[0];
  const Candidate& second = candidates[1];
  if (best.split_rows == 0) return std::nullopt;
  // Names of several words are common, and stray tabs among spaces more so than stray commas.
  const std::size_t weight = must_be_table ? 20 : best.delimiter == '\t' ? 2 : 4;
  const bool is_table = weight * best.split_rows > best.spaced_rows;
  if (!is_table) {
    if (!must_be_table && 50 * best.split_rows >= best.spaced_rows) {
      warn_of_choice("spaces", best, evidence);
    }
    return std::nullopt;
  }
  const bool ragged = best.alike_rows + 1 < best.split_rows && best.quoted_rows == 0;
  if (!must_be_table && best.spaced_rows > best.split_rows) {
    warn_of_choice(best.name, {' ', "spaces"}, evidence);
  } else if (second.merit() == best.merit() ||
             (ragged && 2 * second.split_rows > best.split_rows)) {
    if (!are_ids_and_lists(text, best.delimiter, second.delimiter))
      warn_of_choice(best.name, second, evidence);
  }
  return best.delimiter;
}

bool have_double_colons(const SampleLines& lines) {
  const auto count = [](std::string_view line) {
    std::size_t found = 0;
    for (std::size_t at = 0; (at = line.find(kDoubleColon, at)) != std::string_view::npos; at += 2)
      ++found;
    return found;
  };
  const std::size_t usual = count(lines.back());
  const auto fits = [&](std::string_view line) { return count(line) == usual; };
  const std::string_view first_cell = lines.back().substr(0, lines.back().find(kDoubleColon));
  // "std::vector" is a word.
  const bool has_ids =
      is_digits(first_cell) ||
      (usual > 1 && lines.back().find_first_of(" \t,;|") == std::string_view::npos);
  const std::ptrdiff_t titles = std::min<std::ptrdiff_t>(std::ssize(lines) / 3, 3);
  return usual > 0 && has_ids && std::all_of(lines.begin() + titles, lines.end(), fits);
}

bool have_colons(const SampleLines& lines, const Evidence& evidence) {
  if (!have_any_of(lines, ":")) return false;
  std::size_t split_lines = 0;
  std::set<std::string_view> words;
  std::set<std::string_view> cells;
  for (const std::string_view line : lines) {
    const bool is_other = line.find(":/") != std::string_view::npos ||
                          line.find(":\\") != std::string_view::npos ||
                          line.find(": ") != std::string_view::npos || is_remark(line);
    if (is_other || line.find(':') == std::string_view::npos) continue;
    for (std::string_view rest = line; !rest.empty();) words.insert(take_word(rest));
    for (std::size_t at = 0, end = 0; at < line.size(); at = end + 1) {
      end = std::min(line.find(':', at), line.size());
      cells.insert(line.substr(at, end - at));
    }
    ++split_lines;
  }
  // Times of day, and names like "std::vector".
  const auto is_one_thing = [](std::string_view word) {
    return is_time(word) || word.find("::") < word.find_last_not_of(':');
  };
  const auto has_colon = [](std::string_view word) {
    return word.find(':') != std::string_view::npos;
  };
  if (2 * split_lines <= lines.size() || std::ranges::all_of(words, [&](std::string_view word) {
        return !has_colon(word) || is_one_thing(word);
      })) {
    return false;
  }
  const auto is_spaced = [](std::string_view line) { return std::ranges::any_of(line, is_space); };
  if (std::ranges::none_of(lines, is_spaced)) return true;
  // Words like "colour:red" have their colons alike, and recur more than the cells between them.
  std::set<std::ptrdiff_t> colons;
  for (const std::string_view word : words) colons.insert(std::ranges::count(word, ':'));
  colons.erase(0);
  if (colons.size() < 2 || cells.size() > words.size()) return false;
  if (2 * cells.size() <= words.size()) return true;
  warn_of_choice("spaces", {':', "colons"}, evidence);
  return false;
}

bool are_bracketed_lists(const SampleLines& lines) {
  const auto is_list = [](std::string_view line) {
    return list_body(line.substr(0, line.size() - (line.ends_with(',') ? 1 : 0))).has_value();
  };
  const bool has_header =
      lines.size() > 1 && lines.front().find_first_of(",;|\t") == std::string_view::npos;
  return std::all_of(lines.begin() + (has_header ? 1 : 0), lines.end(), is_list) &&
         std::ranges::any_of(lines, [](std::string_view line) {
           return line.find_first_of(",'\"") != std::string_view::npos;
         });
}

bool are_quoted_cells(const SampleLines& lines) {
  return 2 * std::ranges::count_if(lines,
                                   [](std::string_view line) {
                                     return line.starts_with('"') && line.ends_with('"') &&
                                            line.find("\" ") == std::string_view::npos &&
                                            line.find(" \"") == std::string_view::npos;
                                   }) >
         std::ssize(lines);
}

bool needs_other_quotes(const SampleLines& all_lines, char delimiter) {
  constexpr std::size_t kLinesToSplit = 60;
  const auto lines = std::span(all_lines).first(std::min(all_lines.size(), kLinesToSplit));
  if (!have_any_of(lines, "'[{")) return false;
  // Weka's missing value, after a spreadsheet has put its own quotes around it.
  const auto is_quoted_twice = [](std::string_view line) {
    return line.find("\"'?'\"") != std::string_view::npos;
  };
  if (std::ranges::any_of(lines, is_quoted_twice)) return true;
  // Double quotes around cells mean CSV, whose cells may span lines.
  const std::string opening{delimiter, '"'};
  const auto has_csv_quotes = [&](std::string_view line) {
    line = line.substr(0, line.find_first_of("[{"));
    return line.starts_with('"') || line.find(opening) != std::string_view::npos;
  };
  if (std::ranges::any_of(all_lines, has_csv_quotes)) return false;
  std::size_t quoted = 0;
  std::size_t quoted_for_a_reason = 0;
  std::size_t bare = 0;
  std::size_t bare_with_spaces = 0;
  std::size_t lists = 0;
  PieceSplitter splitter;
  for (const std::string_view line : lines) {
    bool has_list = false;
    for (const Piece& piece : splitter.split(line, {{&delimiter, 1}, true})) {
      const bool is_odd = piece.text == "?" || piece.text.find_first_of(std::string{
                                                   ' ', delimiter}) != std::string_view::npos;
      ++(piece.was_quoted ? quoted : bare);
      quoted_for_a_reason += piece.was_quoted && is_odd ? 1 : 0;
      bare_with_spaces += !piece.was_quoted && piece.text.find(' ') != std::string_view::npos &&
                                  line.data() > lines[lines.size() / 4].data()
                              ? 1
                              : 0;
      has_list |= !piece.was_quoted && piece.text.find(delimiter) != std::string_view::npos &&
                  !piece.text.starts_with('(') && list_body(piece.text);
    }
    lists += has_list ? 1 : 0;
  }
  return 3 * lists > lines.size() ||
         (bare_with_spaces == 0 && (quoted_for_a_reason > 0 || 3 * quoted > bare));
}

}  // namespace crop::internal
