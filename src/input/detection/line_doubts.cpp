#include "input/detection/line_doubts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "base/ascii.hpp"
#include "input/containers/table_sample.hpp"
#include "input/rows/numbers.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kLinesToJudge = 100;

std::span<const std::string_view> first_lines(const SampleLines& lines) {
  return std::span(lines).first(std::min(lines.size(), kLinesToJudge));
}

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
bool has_tight_delimiter(std::string_view line) {
  for (std::size_t at = 0; at + 1 < line.size(); ++at) {
    const char next = line[at + 1];
    const bool is_in_number = at > 0 && is_digit(line[at - 1]) && is_digit(next);
    const bool is_tight = (line[at] == ',' || line[at] == ';' || line[at] == '|') && next != ' ' &&
                          !is_in_number &&
                          !(next == '"' && at + 2 < line.size() && line[at + 2] == ' ');
    if (is_tight || line[at] == '\t') return true;
  }
  return false;
}

bool is_function_word(std::string_view word) {
  constexpr std::string_view kFunctionWords =
      " the of and to in is it that was for on with as are be this at by not but he she we you "
      "they der die das und ist le la les et un une el los que de y ";
  return word.size() <= 4 && is_listed(lower_case(word), kFunctionWords);
}

bool look_like_prose(const SampleLines& all_lines) {
  const auto lines = first_lines(all_lines);
  if (!have_any_of(lines, ".!?,;\xE3\xEF"))
    return false;  // the last two start the stops of Chinese
  const auto tight = static_cast<std::size_t>(std::ranges::count_if(lines, has_tight_delimiter));
  if (2 * tight > lines.size()) return false;
  std::size_t words = 0;
  std::size_t function_words = 0;
  std::size_t punctuated = 0;
  std::size_t sentences = 0;
  std::size_t ended_lines = 0;
  for (std::string_view line : lines) {
    if (is_remark(line) || line.find_first_not_of("0123456789 ") == std::string_view::npos)
      continue;
    const bool is_spaced = line.find(' ') != std::string_view::npos || (line.back() & 0x80) != 0;
    ended_lines += is_spaced && ends_sentence(line) ? 1 : 0;
    for (auto word = take_word(line); !word.empty() && words < 20 * kLinesToJudge;
         word = take_word(line), ++words) {
      function_words += is_function_word(word) ? 1 : 0;
      punctuated += word.size() > 1 && (word.back() == ',' || word.back() == ';') ? 1 : 0;
      sentences += ends_sentence(word) ? 1 : 0;
    }
  }
  const bool is_running_text =
      words >= 4 * lines.size() && 6 * function_words >= words &&
      (50 * sentences >= words || (20 * punctuated >= words && 4 * punctuated <= words));
  return is_running_text || 2 * ended_lines > lines.size();
}

// In blocks, whole lines recur, while their words do not mix with others as those of baskets do.
bool look_like_blocks(std::string_view text) {
  constexpr std::size_t kLinesOfBlocks = 600;
  std::vector<std::pair<std::string_view, std::size_t>> lines;  // each with its block
  std::size_t block = 0;
  std::size_t longest = 0;
  for (std::size_t length = 0; !text.empty() && lines.size() < kLinesOfBlocks;) {
    const std::string_view line = trim(take_line(text));
    block += line.empty() && length > 0 ? 1 : 0;
    length = line.empty() ? 0 : length + 1;
    longest = std::max(longest, length);
    if (!line.empty()) lines.emplace_back(line, block);
  }
  const std::size_t blocks = lines.empty() ? 0 : lines.back().second + 1;
  if (blocks < 2 || longest < 2) return false;
  std::map<std::string_view, std::size_t> block_of_line;
  std::map<std::string_view, const char*> line_of_word;  // where that line first stands
  std::size_t lone = 0;
  std::size_t recurring = 0;
  std::size_t repeated = 0;
  std::size_t mixing = 0;
  for (const auto& [line, its_block] : lines) {
    const auto [known, is_new] = block_of_line.emplace(line, its_block);
    if (!is_new) ++(std::exchange(known->second, its_block) == its_block ? repeated : recurring);
    lone += line.find_first_of(" \t,;|") == std::string_view::npos ? 1 : 0;
    const char* const first = known->first.data();
    bool mixes = false;
    for (std::string_view rest = line; !rest.empty();) {
      const std::string_view word = rest.substr(0, rest.find_first_of(" \t,;|"));
      rest.remove_prefix(std::min(word.size() + 1, rest.size()));
      mixes |= !word.empty() && line_of_word.emplace(word, first).first->second != first;
    }
    mixing += mixes ? 1 : 0;
  }
  if (10 * lone >= 9 * lines.size() && 10 * mixing <= lines.size()) return true;
  const bool has_many_recurring =
      blocks >= 5 && 5 * recurring >= lines.size() && 50 * repeated <= recurring &&
      std::ranges::count_if(
          lines,
          [](const auto& line) {
            return has_tight_delimiter(line.first) || is_digit(line.first.front());
          }) * 4 <
          std::ssize(lines);
  return has_many_recurring || (recurring > 0 && repeated == 0 && mixing == 0);
}

std::size_t words_in(std::string_view line) {
  std::size_t count = 0;
  while (!take_word(line).empty()) ++count;
  return count;
}

// Empty if the first words may be items.
std::string_view role_of_first_words(std::span<const std::string_view> lines) {
  constexpr std::size_t kNoChance = 10;
  bool counts_up = lines.size() >= kNoChance;
  bool counts_rest = counts_up;
  bool are_labels = lines.size() > 1;
  bool is_ragged = false;
  std::optional<std::uint64_t> last;
  for (std::string_view line : lines) {
    if (!counts_up && !counts_rest && !are_labels) return {};
    const std::size_t words = words_in(line);
    const std::string_view first = take_word(line);
    const auto number =
        canonical_number(first.substr(std::min(first.find_first_of("0123456789"), first.size())));
    counts_up &= number && (last ? number == *last + 1 : *number <= 1);
    counts_rest &= is_digits(first) && number == words - 1;
    are_labels &= first.size() > 1 && first.back() == ':' &&
                  (number || first != lines.front().substr(0, first.size()) || !last);
    is_ragged |= words != words_in(lines.front());
    last = number.value_or(0);
  }
  return are_labels    ? "label the lines"
         : !is_ragged  ? ""
         : counts_up   ? "number the lines"
         : counts_rest ? "count the others"
                       : "";
}

bool has_indexed_values(std::string_view line) {
  if (!number_in(take_word(line)) || trim(line).empty()) return false;
  for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
    const std::size_t colon = word.find(':');
    if (colon == std::string_view::npos || !is_digits(word.substr(0, colon)) ||
        !number_in(word.substr(colon + 1)))
      return false;
  }
  return true;
}

}  // namespace

bool doubt_prose_or_blocks(const SampleLines& lines, const Evidence& evidence) {
  const Adviser& adviser = evidence.notes.adviser();
  if (look_like_prose(lines)) {
    evidence.doubt(
        "prose",
        evidence.file + ": looks like prose, but is read as baskets, with its case and punctuation",
        adviser.with_layout("for the words of each line", {"--input", "text"}));
    return true;
  }
  const auto has_gap = [](std::string_view line, std::string_view next) {
    const std::string_view between(line.end(), next.begin());
    return between.size() > 1 && between != "\r\n" && between != " \n";
  };
  if (std::ranges::adjacent_find(lines, has_gap) == lines.end() ||
      !look_like_blocks(evidence.sample.text()))
    return false;
  evidence.doubt("blocks",
                 evidence.file +
                     ": looks like an item a line, with empty lines between the baskets, but each "
                     "line is read as a basket",
                 adviser.with_layout("for a basket of each block", {"--input", "blocks"}));
  return true;
}

void doubt_words(const SampleLines& all_lines, const Evidence& evidence) {
  const Adviser& adviser = evidence.notes.adviser();
  const auto lines = first_lines(all_lines);
  if (std::ranges::all_of(lines, has_indexed_values)) {
    evidence.doubt("indexed values",
                   evidence.file +
                       ": looks like a label and index:value pairs, all of which are read as items",
                   adviser.through("for the indices alone",
                                   "sed -E 's/^[^ ]+//; s/[0-9]+:0(\\.0*)?( |$)//g; s/:[^ ]+//g'",
                                   evidence.file));
  } else if (const std::string_view role = role_of_first_words(lines); !role.empty()) {
    evidence.doubt(
        "row ids",
        fmt::format("{}: the first words seem to {}, but are read as items", evidence.file, role),
        adviser.with_layout("to leave them out", {"--input", "baskets", "--delimiter", " ",
                                                  "--no-header", "--ignore-columns", "1"}));
  }
}

}  // namespace crop::internal
