#include "input/detection/detect_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "input/detection/detect_table.hpp"
#include "input/rows/numbers.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostLines = 400;

bool is_comment(std::string_view line) { return starts_comment(line.front()); }

// "#ai #ml" is no comment, whatever surrounds it.
bool is_tag_list(std::string_view line) {
  std::size_t tags = 0;
  for (auto word = take_word(line); !word.empty(); word = take_word(line), ++tags) {
    if (word.size() < 2 || !starts_comment(word[0]) || starts_comment(word[1])) return false;
  }
  return tags > 1;
}

bool is_numbers(std::string_view line, char delimiter) {
  constexpr std::size_t kEnough = 200;
  const auto separates = [&](std::size_t at) {
    return at >= line.size() || is_space(line[at]) || line[at] == delimiter ||
           (line[at] == '"' && delimiter != ' ');
  };
  for (std::size_t at = 0; at < std::min(line.size(), kEnough); ++at) {
    if (is_digit(line[at]) || separates(at)) continue;
    if (!is_spmf_mark(line.substr(at, 2)) || at == 0 || !separates(at - 1) || !separates(at + 2)) {
      return false;
    }
  }
  return true;
}

// Empty unless the line is one to three numbers.
std::vector<std::uint64_t> few_numbers(std::string_view line) {
  std::vector<std::uint64_t> numbers;
  for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
    const auto number = canonical_number(word);
    if (!number || numbers.size() == 3) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

// In a short file the first item may be the number of baskets by chance, so there the second must
// count the items too.
std::uint64_t baskets_claimed_by(std::span<const std::string_view> lines) {
  constexpr std::uint64_t kNoChance = 30;
  const std::vector<std::uint64_t> counts = few_numbers(lines.front());
  if (counts.empty() || counts[0] < 3) return 0;
  if (counts[0] >= kNoChance) return counts[0];
  if (counts.size() == 1 || lines.size() > kNoChance) return 0;
  std::set<std::uint64_t> items;
  for (std::string_view line : lines.subspan(1)) {
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      items.insert(canonical_number(word).value_or(0));
    }
  }
  const bool counts_items =
      !items.empty() && (counts[1] == items.size() || counts[1] == *items.rbegin());
  return counts_items ? counts[0] : 0;
}

void warn_of_remark(std::string_view first, const FileLayout& layout, const Evidence& evidence) {
  if (layout.numeric || layout.skipped_lines > 0 || !is_remark(first)) return;
  evidence.doubt("comment among words",
                 evidence.sample.located(
                     first.data(), "looks like a comment, but among words it is read as a basket"),
                 evidence.notes.adviser().with("to skip it", {"--header"}));
}

// The number of words, if each passes `test`, or else nothing.
template <class Test>
std::optional<std::size_t> count_words_if(std::string_view text, Test test) {
  std::size_t count = 0;
  for (auto word = take_word(text); !word.empty(); word = take_word(text), ++count) {
    if (!test(word)) return std::nullopt;
  }
  return count;
}

bool is_amount(std::string_view word) {
  return word.find(',') == std::string_view::npos && number_in(word);
}

// The number of items in "1 2|time" or "1 2:total:utilities"; 0 in any other line.
std::size_t items_before_trailer(std::string_view line) {
  const std::size_t end = line.find_first_of(":|");
  if (end == std::string_view::npos) return 0;
  const std::size_t items = count_words_if(line.substr(0, end), is_digits).value_or(0);
  std::string_view rest = line.substr(end + 1);
  if (line[end] == '|') return count_words_if(rest, is_amount) == 1 ? items : 0;
  const std::size_t total_end = rest.find(':');
  if (total_end == std::string_view::npos || !is_amount(trim(rest.substr(0, total_end)))) return 0;
  rest.remove_prefix(total_end + 1);
  return count_words_if(rest.substr(0, rest.find_first_of(":|")), is_amount) == items ? items : 0;
}

// "1(0.5) 2(0.4)", "1[5] -1 -2 SUtility:5" or "<0> 1 2 -1 -2".
bool has_inline_amounts(std::string_view line) {
  bool has_one = false;
  return count_words_if(
             line,
             [&](std::string_view word) {
               const std::size_t open = word.find_first_of("([<");
               if (open == std::string_view::npos)
                 return is_digits(word) || is_spmf_mark(word) || word.starts_with("SUtility:");
               has_one = true;
               const bool is_closed = word.size() > open + 2 &&
                                      word.back() == (word[open] == '(' ? ')' : word[open] + 2);
               return is_closed &&
                      (word[open] == '<' ? open == 0 : is_digits(word.substr(0, open))) &&
                      is_amount(word.substr(open + 1, word.size() - open - 2));
             }) &&
         has_one;
}

}  // namespace

SampleLines sample_lines(std::string_view text) {
  SampleLines lines;
  for (std::size_t plain = 0; !text.empty() && plain < kMostLines;) {
    const std::string_view line = trim(take_line(text));
    if (line.empty()) continue;
    lines.push_back(line);
    plain += is_comment(line) ? 0 : 1;
  }
  return lines;
}

bool have_any_of(std::span<const std::string_view> lines, std::string_view bytes) {
  if (lines.empty()) return false;
  const std::string_view text(lines.front().begin(), lines.back().end());
  return std::ranges::any_of(bytes,
                             [&](char byte) { return text.find(byte) != std::string_view::npos; });
}

bool are_numeric(const SampleLines& lines, char delimiter) {
  std::size_t numbers = 0;
  std::size_t words = 0;
  bool titled = false;
  for (const std::string_view line : lines) {
    if (is_comment(line) && !is_tag_list(line)) continue;
    if (is_numbers(line, delimiter)) {
      ++numbers;
    } else if (numbers == 0 && words == 0 && !titled && !is_comment(line)) {
      titled = true;
    } else {
      ++words;
    }
  }
  if (numbers > 0) return numbers >= 20 * words;
  return !lines.empty() && std::all_of(lines.begin(), lines.end(), is_remark);
}

bool is_spmf(const SampleLines& lines) {
  return std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    return line.starts_with(kItemNameTag) || line.starts_with(kSpmfTag);
  });
}

SpmfDialect spmf_dialect(const SampleLines& all_lines) {
  auto lines = std::span(all_lines);
  while (!lines.empty() && is_comment(lines.front())) lines = lines.subspan(1);
  if (lines.size() > 2 && !is_digit(lines.front().front()) && lines.front().front() != '<')
    lines = lines.subspan(1);  // a title
  // A line with one item is also a time of day, or a row with a bar.
  bool has_several = false;
  const auto has_trailer = [&](std::string_view line) {
    const std::size_t items = items_before_trailer(line);
    has_several |= items > 1;
    return items > 0 || is_comment(line);
  };
  if (std::ranges::all_of(lines, has_trailer) && has_several) return SpmfDialect::kTrailer;
  const auto is_inline = [](std::string_view line) {
    return is_comment(line) || has_inline_amounts(line);
  };
  // Rows that all start with a number like #1001 are no comments.
  return std::ranges::all_of(lines, is_inline) && !std::ranges::all_of(lines, is_comment)
             ? SpmfDialect::kInline
             : SpmfDialect::kNone;
}

bool may_be_spaced_table(const SampleLines& lines) {
  constexpr std::size_t kRowsToSee = 5;
  const auto width_of = [](std::string_view line) {
    return *count_words_if(line, [](std::string_view /*word*/) { return true; });
  };
  const std::size_t width = width_of(lines.back());
  const auto last = std::span(lines).last(std::min(lines.size() - 1, kRowsToSee));
  if (width < 2 || last.empty() ||
      !std::ranges::all_of(last, [&](std::string_view line) { return width_of(line) == width; }))
    return false;
  // Items in rising order are how FIMI's files have them.
  const auto rises = [](std::string_view line) {
    std::optional<std::uint64_t> previous;
    return count_words_if(line,
                          [&](std::string_view word) {
                            const std::optional<std::uint64_t> number = canonical_number(word);
                            return number && std::exchange(previous, number) < number;
                          })
        .has_value();
  };
  return width <= 4 || !std::ranges::all_of(last, rises) || !rises(lines.front());
}

FileLayout fimi_layout(const SampleLines& lines, const Evidence& evidence) {
  FileLayout layout;
  layout.dialect = spmf_dialect(lines);
  layout.has_item_names = is_spmf(lines);
  const auto ends_sequence = [](std::string_view line) { return line.ends_with(" -1 -2"); };
  layout.numeric = layout.has_item_names || layout.dialect != SpmfDialect::kNone ||
                   are_numeric(lines) ||
                   (!lines.empty() && std::all_of(lines.begin(), lines.end(), ends_sequence));
  if (lines.empty() || !evidence.at_top) return layout;

  const auto first =
      layout.numeric ? std::find_if_not(lines.begin(), lines.end(), is_comment) : lines.begin();
  if (first == lines.end()) return layout;
  const bool guess = layout.numeric && !evidence.options.header;
  const bool is_title = guess && !is_numbers(*first, ' ') && !ends_sequence(*first) &&
                        items_before_trailer(*first) == 0 && !has_inline_amounts(*first);
  // Names may lie above the line, and must not be skipped with it.
  const bool can_skip = !layout.has_item_names || first == lines.begin();
  if (can_skip && (is_title || evidence.options.header == true)) {
    layout.skipped_lines = evidence.lines_before(first->data()) + 1;
    if (is_title) note_skipped(*first, evidence.sample.line_of(first->data()), "title", evidence);
  } else if (guess) {
    layout.claimed_baskets = baskets_claimed_by({first, lines.end()});
    layout.claim_line = evidence.sample.line_of(first->data());
  }
  warn_of_remark(lines.front(), layout, evidence);
  return layout;
}

std::optional<FileLayout> bow_layout(const SampleLines& lines, const Evidence& evidence) {
  const bool asked = evidence.options.format == InputFormat::kBagOfWords;
  FileLayout layout;
  layout.format = InputFormat::kBagOfWords;
  auto line = std::find_if_not(lines.begin(), lines.end(), is_comment);
  if (asked && line == lines.end()) return layout;
  if (line != lines.end() && !is_numbers(*line, ' ') && !few_numbers(lines.back()).empty()) ++line;
  const auto title = line;
  for (std::uint64_t* count : {&layout.documents, &layout.words, &layout.entries}) {
    const auto number = line == lines.end() ? std::nullopt : canonical_number(*line);
    if (!number) {
      if (!asked) return std::nullopt;
      evidence.sample.fail((line == lines.end() ? lines.back() : *line).data(),
                           "a bag of words starts with three lines that count its documents, its "
                           "words and its entries");
    }
    *count = *number;
    layout.skipped_lines = evidence.lines_before(line++->data()) + 1;
  }
  const auto is_entry = [&](std::string_view text) {
    const std::vector<std::uint64_t> entry = few_numbers(text);
    return entry.size() == 3 && entry[0] <= layout.documents && entry[1] <= layout.words;
  };
  // The last line is spared, so that a file that was cut off is still known for what it is.
  if (!asked &&
      (line == lines.end() || !is_entry(*line) || !std::all_of(line, lines.end() - 1, is_entry))) {
    return std::nullopt;
  }
  if (title != lines.begin() && !is_comment(title[-1]))
    note_skipped(title[-1], evidence.sample.line_of(title[-1].data()), "title", evidence);
  if (evidence.explanation != nullptr) evidence.explanation->container = "lines of text";
  evidence.explain("three counts stand above lines of document, word and count");
  return layout;
}

}  // namespace crop::internal
