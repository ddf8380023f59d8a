#include "input/detection/detect_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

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

void warn_of_doubts(const SampleLines& lines, const FileLayout& layout, const Evidence& evidence) {
  const std::string_view first = lines.front();
  if (!layout.numeric && layout.skipped_lines == 0 && is_remark(first)) {
    evidence.notes.warn("comment among words",
                        evidence.sample.located(first.data(),
                                                "looks like a comment, but among words it is read "
                                                "as a basket; --header skips it"));
  }
  const auto has_utilities = [](std::string_view line) {
    return std::count(line.begin(), line.end(), ':') == 2 && is_numbers(line, ':') &&
           line.find(' ') < line.find(':') && line.rfind(' ') > line.rfind(':');
  };
  if (2 * static_cast<std::size_t>(std::count_if(lines.begin(), lines.end(), has_utilities)) >
      lines.size()) {
    evidence.notes.warn("utilities",
                        evidence.sample.file_name() +
                            ": looks like SPMF's utility format, whose amounts are read as items; "
                            "remove them with cut -d: -f1");
  }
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

FileLayout fimi_layout(const SampleLines& lines, const Evidence& evidence) {
  FileLayout layout;
  layout.has_item_names = is_spmf(lines);
  const auto ends_sequence = [](std::string_view line) { return line.ends_with(" -1 -2"); };
  layout.numeric = layout.has_item_names || are_numeric(lines) ||
                   (!lines.empty() && std::all_of(lines.begin(), lines.end(), ends_sequence));
  if (lines.empty() || !evidence.at_top()) return layout;

  const auto first =
      layout.numeric ? std::find_if_not(lines.begin(), lines.end(), is_comment) : lines.begin();
  if (first == lines.end()) return layout;
  const bool guess = layout.numeric && !evidence.options.header;
  const bool is_title = guess && !is_numbers(*first, ' ') && !ends_sequence(*first);
  // Names may lie above the line, and must not be skipped with it.
  const bool can_skip = !layout.has_item_names || first == lines.begin();
  if (can_skip && (is_title || evidence.options.header == true)) {
    layout.skipped_lines = evidence.lines_before(first->data()) + 1;
    if (is_title) note_skipped(*first, first->data(), "title", evidence);
  } else if (guess) {
    layout.claimed_baskets = baskets_claimed_by({first, lines.end()});
    layout.claim_line = evidence.sample.line_of(first->data());
  }
  warn_of_doubts(lines, layout, evidence);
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
    note_skipped(title[-1], title[-1].data(), "title", evidence);
  return layout;
}

}  // namespace crop::internal
