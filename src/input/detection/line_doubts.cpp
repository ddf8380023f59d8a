// Text that reads as baskets, but looks like something else.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/ascii.hpp"
#include "input/detection/column_names.hpp"
#include "input/detection/plain_lines.hpp"
#include "input/detection/thresholds.hpp"
#include "input/rows/numbers.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal::detection {
namespace {

Lines first_of(Lines lines) { return lines.first(std::min(lines.size(), kLinesReadClosely)); }

bool ends_sentence(std::string_view text) {
  if (is_letter(text.back()) || is_digit(text.back())) return false;
  for (const std::string_view closer : {"\"", "'", ")", "”", "’", "»", "」"}) {
    if (text.ends_with(closer)) text.remove_suffix(closer.size());
  }
  for (const std::string_view mark : {".", "!", "?", "。", "！", "？"}) {
    if (!text.ends_with(mark) || text.size() < mark.size() + 2) continue;
    const char before = text[text.size() - mark.size() - 1];
    return is_letter(before) || (before & 0x80) != 0;
  }
  return false;
}

// Prose has a space after each comma, and a table has none.
bool has_tight_separator(std::string_view line) {
  for (std::size_t at = 0; at + 1 < line.size(); ++at) {
    if (line[at] == '\t') return true;
    if (line[at] != ',' && line[at] != ';' && line[at] != '|') continue;
    const bool is_in_number =
        line[at] == ',' && at > 0 && is_digit(line[at - 1]) && is_digit(line[at + 1]);
    if (line[at + 1] != ' ' && !is_in_number && line.substr(at + 1, 2) != "\" ") return true;
  }
  return false;
}

bool are_prose(Lines lines) {
  constexpr std::string_view kFunctionWords =
      " the of and to in is it that was for on with as are be this at by not but he she we you "
      "they der die das und ist le la les et un une el los que de y ";
  // The last two start the stops of Chinese.
  if (!have_any_of(lines, ".!?,;\xE3\xEF") ||
      exceeds(std::ranges::count_if(lines, has_tight_separator), kHalf, lines.size()))
    return false;
  std::size_t words = 0;
  std::size_t function_words = 0;
  std::size_t pauses = 0;
  std::size_t sentences = 0;
  std::size_t ended_lines = 0;
  for (std::string_view line : lines) {
    if (is_remark(line) || line.find_first_not_of("0123456789 ") == std::string::npos) continue;
    ended_lines +=
        (line.find(' ') < line.size() || (line.back() & 0x80) != 0) && ends_sentence(line);
    for (auto word = take_word(line); !word.empty() && words < kRowsToTrust * kLinesReadClosely;
         word = take_word(line), ++words) {
      function_words += word.size() <= 4 && is_listed(lower_case(word), kFunctionWords);
      pauses += word.size() > 1 && (word.back() == ',' || word.back() == ';');
      sentences += ends_sentence(word);
    }
  }
  const bool is_punctuated = reaches(sentences, kTrace, words) ||
                             (reaches(pauses, kStrays, words) && !exceeds(pauses, kQuarter, words));
  return exceeds(ended_lines, kHalf, lines.size()) ||
         (words >= kWordsInProseLine * lines.size() &&
          reaches(function_words, kFunctionWordsInProse, words) && is_punctuated);
}

bool is_request(std::string_view line) {
  return line.find("] \"") < line.size() && line.find(" HTTP/") < line.size();
}

// In blocks, whole lines recur, while their words do not mix with others as those of baskets do.
bool are_blocks(Lines lines) {
  std::vector<std::size_t> blocks{0};  // by line
  for (std::size_t at = 1; at < lines.size(); ++at) {
    std::string_view between(lines[at - 1].end(), lines[at].begin());
    take_line(between);
    blocks.push_back(blocks.back() + std::ranges::any_of(between, is_line_end));
  }
  if (blocks.back() == 0 || blocks.back() + 1 == lines.size()) return false;
  std::map<std::string_view, std::size_t> block_of_line;
  std::map<std::string_view, std::string_view> line_of_word;
  std::size_t lone = 0;
  std::size_t recurring = 0;
  std::size_t repeated = 0;
  std::size_t mixing = 0;
  std::size_t rows = 0;
  for (std::size_t at = 0; at < lines.size(); ++at) {
    const std::string_view line = lines[at];
    const auto [known, is_new] = block_of_line.emplace(line, blocks[at]);
    if (!is_new) ++(std::exchange(known->second, blocks[at]) == blocks[at] ? repeated : recurring);
    lone += line.find_first_of(" \t,;|") == std::string_view::npos;
    rows += has_tight_separator(line) || is_digit(line.front());
    bool mixes = false;
    for (std::string_view rest = line; !rest.empty();) {
      const std::string_view word = rest.substr(0, rest.find_first_of(" \t,;|"));
      rest.remove_prefix(std::min(word.size() + 1, rest.size()));
      mixes |= !word.empty() && line_of_word.emplace(word, line).first->second != line;
    }
    mixing += mixes;
  }
  if (reaches(lone, kAlmostAll, lines.size()) && !exceeds(mixing, kSome, lines.size())) return true;
  return (recurring > 0 && repeated == 0 && mixing == 0) ||
         (blocks.back() >= kRowsForRepeats && reaches(recurring, kFifth, lines.size()) &&
          !exceeds(repeated, kTrace, recurring) && !reaches(rows, kQuarter, lines.size()));
}

// Empty if the first words may be items.
std::string_view role_of_first_words(Lines lines) {
  bool counts_up = lines.size() >= kRowsForCounting;
  bool counts_rest = counts_up;
  bool are_labels = lines.size() > 1;
  bool is_ragged = false;
  std::optional<std::uint64_t> last;
  for (std::string_view line : lines) {
    if (!counts_up && !counts_rest && !are_labels) return {};
    const std::size_t words = count_words(line);
    const std::string_view first = take_word(line);
    const auto number =
        canonical_number(first.substr(std::min(first.find_first_of("0123456789"), first.size())));
    counts_up &= number && (last ? number == *last + 1 : *number <= 1);
    counts_rest &= is_digits(first) && number == words - 1;
    are_labels &= first.size() > 1 && first.back() == ':' && !(last && lines[0].starts_with(first));
    is_ragged |= words != count_words(lines.front());
    last = number.value_or(0);
  }
  if (are_labels) return "label the lines";
  return !is_ragged ? "" : counts_up ? "number the lines" : counts_rest ? "count the others" : "";
}

bool has_indexed_values(std::string_view line) {
  if (!number_in(take_word(line)) || line.empty()) return false;
  for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
    const std::size_t colon = word.find(':');
    if (colon == std::string_view::npos || !is_digits(word.substr(0, colon)) ||
        !number_in(word.substr(colon + 1)))
      return false;
  }
  return true;
}

// Between spaces, missing values are words like any other.
std::string_view padding_of(Lines lines) {
  const MissingValues missing = MissingValues::all();
  for (const std::string_view line : lines) {
    const std::string_view last = line.substr(line.find_last_of(" \t") + 1);
    if (!missing.has(last) || !line.ends_with(fmt::format(" {0} {0}", last))) continue;
    const auto is_as_long = [&](auto other) { return count_words(other) == count_words(line); };
    return std::ranges::all_of(lines, is_as_long) ? last : "";
  }
  return {};
}

}  // namespace

std::optional<Doubt> doubt_rows(Lines lines) {
  const Lines first = first_of(lines);
  if (is_request(first.back()) &&
      exceeds(std::ranges::count_if(first, is_request), kHalf, first.size())) {
    return Doubt{.topic = "log",
                 .text = "looks like a web server's access log, which is no file of baskets",
                 .purpose = "for the pages of each visitor",
                 .options = {"--basket-column", "1", "--item-column", "2", "--delimiter", "tab",
                             "--no-header"},
                 .filter = R"(sed -nE 's/^([^ ]+) [^"]*"[A-Z]+ ([^ ?"]+).*/\1\t\2/p')"};
  }
  if (are_prose(first)) {
    return Doubt{"prose",
                 "looks like prose, but is read as baskets, with its case and punctuation",
                 "for the words of each line",
                 {"--input", "text"}};
  }
  if (!are_blocks(lines)) return std::nullopt;
  return Doubt{"blocks",
               "looks like an item a line, with empty lines between the baskets, but each line is "
               "read as a basket",
               "for a basket of each block",
               {"--input", "blocks"}};
}

std::optional<Doubt> doubt_words(Lines lines, const InputOptions& options) {
  lines = first_of(lines);
  if (std::ranges::all_of(lines, has_indexed_values)) {
    return Doubt{.topic = "indexed values",
                 .text = "looks like a label and index:value pairs, all of which are read as items",
                 .purpose = "for the indices alone",
                 .options = {},
                 .filter = "sed -E 's/^[^ ]+//; s/[0-9]+:0(\\.0*)?( |$)//g; s/:[^ ]+//g'"};
  }
  if (const std::string_view role = role_of_first_words(lines); !role.empty()) {
    return Doubt{
        "row ids",
        fmt::format("the first words seem to {}, but are read as items", role),
        "to leave them out",
        {"--input", "baskets", "--delimiter", " ", "--no-header", "--ignore-columns", "1"}};
  }
  const std::string_view padding = options.missing ? "" : padding_of(lines);
  if (padding.empty()) return std::nullopt;
  return Doubt{"doubtful",
               excerpt(padding) + " seems to pad the lines, but is read as an item",
               "to drop it",
               {"--na", std::string(padding)}};
}

}  // namespace crop::internal::detection
