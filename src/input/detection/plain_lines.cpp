#include "input/detection/plain_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/ascii.hpp"
#include "input/containers/arff.hpp"
#include "input/containers/json_splitter.hpp"
#include "input/detection/explain.hpp"
#include "input/detection/thresholds.hpp"
#include "input/rows/numbers.hpp"
#include "items/item.hpp"

namespace crop::internal::detection {
namespace {

bool is_comment(std::string_view line) { return starts_comment(line.front()); }
bool is_amount(std::string_view word) {
  return word.find(',') == std::string_view::npos && number_in(word);
}

// The number of words, if each passes `test`, or else 0.
template <class Test>
std::size_t count_if_all(std::string_view text, Test test) {
  std::size_t count = 0;
  for (auto word = take_word(text); !word.empty(); word = take_word(text), ++count) {
    if (!test(word)) return 0;
  }
  return count;
}

// "#ai #ml" is no comment, whatever surrounds it.
bool is_tag_list(std::string_view line) {
  return count_if_all(line, [](std::string_view word) {
           return word.size() > 1 && starts_comment(word[0]) && !starts_comment(word[1]);
         }) > 1;
}

bool is_numbers(std::string_view line, char separator = ' ') {
  const auto separates = [&](std::size_t at) {
    return at >= line.size() || is_space(line[at]) || line[at] == separator ||
           (line[at] == '"' && separator != ' ');
  };
  for (std::size_t at = 0, end = std::min(line.size(), kBytesReadClosely); at < end; ++at) {
    if (is_digit(line[at]) || line[at] == ' ' || separates(at)) continue;
    if (!is_spmf_mark(line.substr(at, 2)) || at == 0 || !separates(at - 1) || !separates(at + 2))
      return false;
  }
  return true;
}

// Empty unless all its words are whole numbers.
std::vector<std::uint64_t> numbers_in(std::string_view line) {
  std::vector<std::uint64_t> numbers;
  const auto add = [&](std::string_view word) {
    const auto number = canonical_number(word);
    numbers.push_back(number.value_or(0));
    return number.has_value();
  };
  numbers.resize(count_if_all(line, add));
  return numbers;
}

// In a short file the first item may be the number of baskets by chance, so there the second must
// count the items too.
std::uint64_t baskets_claimed_by(Lines lines) {
  const std::vector<std::uint64_t> counts = numbers_in(lines.front());
  if (counts.empty() || counts.size() > 3 || counts[0] < kRowsForKinds) return 0;
  if (counts[0] >= kBasketsToClaim) return counts[0];
  if (counts.size() == 1 || lines.size() > kBasketsToClaim) return 0;
  std::set<std::uint64_t> items;
  for (const std::string_view line : lines.subspan(1))
    std::ranges::copy(numbers_in(line), std::inserter(items, items.end()));
  return !items.empty() && (counts[1] == items.size() || counts[1] == *items.rbegin()) ? counts[0]
                                                                                       : 0;
}

// The number of items in "1 2|time" or "1 2:total:utilities"; 0 in any other line.
std::size_t items_before_trailer(std::string_view line) {
  const std::size_t end = line.find_first_of(":|");
  if (end == std::string_view::npos) return 0;
  const std::size_t items = count_if_all(line.substr(0, end), is_digits);
  std::string_view rest = line.substr(end + 1);
  if (line[end] == '|') return count_if_all(rest, is_amount) == 1 ? items : 0;
  const std::size_t total_end = rest.find(':');
  if (total_end == std::string_view::npos || !is_amount(trim(rest.substr(0, total_end)))) return 0;
  rest.remove_prefix(total_end + 1);
  return count_if_all(rest.substr(0, rest.find_first_of(":|")), is_amount) == items ? items : 0;
}

// "1(0.5) 2(0.4)", "1[5] -1 -2 SUtility:5" or "<0> 1 2 -1 -2".
bool has_inline_amounts(std::string_view line) {
  const auto is_part = [](std::string_view word) {
    const std::size_t open = word.find_first_of("([<");
    if (open == std::string_view::npos)
      return is_digits(word) || is_spmf_mark(word) || word.starts_with("SUtility:");
    return word.size() > open + 2 && word.back() == (word[open] == '(' ? ')' : word[open] + 2) &&
           (word[open] == '<' ? open == 0 : is_digits(word.substr(0, open))) &&
           is_amount(word.substr(open + 1, word.size() - open - 2));
  };
  return line.find_first_of("([<") != std::string_view::npos && count_if_all(line, is_part) > 0;
}

SpmfDialect spmf_dialect(Lines lines) {
  while (!lines.empty() && is_comment(lines.front())) lines = lines.subspan(1);
  if (lines.size() > 2 && !is_digit(lines.front().front()) && lines.front().front() != '<')
    lines = lines.subspan(1);  // a title
  const auto are_all = [&](auto test) {
    return !std::ranges::all_of(lines, is_comment) &&
           std::ranges::all_of(lines, [&](auto line) { return is_comment(line) || test(line); });
  };
  // A line with one item is also a time of day, or a row with a bar.
  if (are_all(items_before_trailer) &&
      std::ranges::any_of(lines, [](auto line) { return items_before_trailer(line) > 1; }))
    return SpmfDialect::kTrailer;
  return are_all(has_inline_amounts) ? SpmfDialect::kInline : SpmfDialect::kNone;
}

bool have_spmf_names(Lines lines) {
  return std::ranges::any_of(lines, [](std::string_view line) {
    return line.starts_with(kItemNameTag) || line.starts_with(kSpmfTag);
  });
}

void refuse_other_formats(Lines lines, const TextChunk& sample, const DetectionContext& context) {
  const auto refuse = [&](std::string_view cause, const Advice& advice) {
    throw AdvisedError(sample.located(lines.front().data(), cause), {advice});
  };
  const std::string banner = lower_case(lines.front().substr(0, kBytesReadClosely));
  if (banner.starts_with("%%matrixmarket") || banner.starts_with("%matrixmarket")) {
    refuse("this is a Matrix Market file", {"for the heaviest entries of its product",
                                            "crop multiply " + shell_word(context.file)});
  }
  const Lines top = lines.first(std::min(lines.size(), kRowsToTrust));
  const auto is_record = [](std::string_view line) {
    return line.starts_with("{\"") && (line.ends_with('}') || line.ends_with("},"));
  };
  const Adviser& adviser = context.notes.adviser();
  if (reaches(std::ranges::count_if(top, is_record), kHalf, top.size()) &&
      starts_as_json(*std::ranges::find_if(top, is_record))) {
    refuse("this line is not JSON, but those below it are",
           adviser.through("to read them", "sed -n '/^ *{/p'", context.file));
  }
  if (std::ranges::any_of(top, [](auto line) { return line[0] == '@' && starts_as_arff(line); })) {
    refuse("this line is not ARFF, but those below it are",
           adviser.through("to read them", "sed -n '/^ *@/,$p'", context.file));
  }
}

std::uint64_t lines_through(std::string_view line, const TextChunk& sample) {
  return sample.line_of(line.data()) - sample.first_line() + 1;
}

std::optional<FileLayout> bow_layout(Lines lines, const TextChunk& sample,
                                     const DetectionContext& context) {
  const bool is_told = context.options.format == InputFormat::kBagOfWords;
  FileLayout layout;
  layout.format = InputFormat::kBagOfWords;
  const auto first = std::ranges::find_if_not(lines, is_comment);
  if (first == lines.end()) return is_told ? std::optional(layout) : std::nullopt;
  const bool has_title = !is_numbers(*first) && is_numbers(lines.back());
  auto line = first + (has_title ? 1 : 0);
  for (std::uint64_t* count : {&layout.documents, &layout.words, &layout.entries}) {
    const auto number = line == lines.end() ? std::nullopt : canonical_number(*line);
    if (!number && !is_told) return std::nullopt;
    if (!number) {
      sample.fail((line == lines.end() ? lines.back() : *line).data(),
                  "a bag of words starts with three lines that count its documents, its words and "
                  "its entries");
    }
    *count = *number;
    layout.skipped_lines = lines_through(*line++, sample);
  }
  const auto is_entry = [&](std::string_view text) {
    const std::vector<std::uint64_t> entry = numbers_in(text);
    return entry.size() == 3 && entry[0] <= layout.documents && entry[1] <= layout.words;
  };
  // The last line is spared, so that a file that was cut off is still known for what it is.
  if (!is_told &&
      (line == lines.end() || !is_entry(*line) || !std::all_of(line, lines.end() - 1, is_entry)))
    return std::nullopt;
  if (has_title) note_skipped(*first, sample.line_of(first->data()), "title", context);
  explain_lines("three counts stand above lines of document, word and count", context);
  return layout;
}

}  // namespace

std::vector<std::string_view> sample_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  for (std::size_t plain = 0; !text.empty() && plain < kSampledLines;) {
    const std::string_view line = trim(take_line(text));
    if (!line.empty()) plain += !is_comment(lines.emplace_back(line));
  }
  return lines;
}

bool have_any_of(Lines lines, std::string_view bytes) {
  const std::string_view text(lines.front().begin(), lines.back().end());
  return std::ranges::any_of(bytes, [&](char byte) { return text.find(byte) < text.size(); });
}

std::size_t count_words(std::string_view line) {
  return count_if_all(line, [](std::string_view /*word*/) { return true; });
}

bool are_numeric(Lines lines, char separator) {
  std::size_t numbers = 0;
  std::size_t words = 0;
  bool may_be_title = true;
  for (const std::string_view line : lines) {
    if (is_comment(line) && !is_tag_list(line)) continue;
    const bool is_title = std::exchange(may_be_title, false) && !is_comment(line);
    is_numbers(line, separator) ? ++numbers : words += !is_title;
  }
  return numbers > 0 ? !exceeds(words, kStrays, numbers) : std::ranges::all_of(lines, is_remark);
}

bool is_title_of_numbers(std::span<const std::string_view> words) {
  const std::size_t others = std::ranges::count_if(
      words, [](auto word) { return !is_spmf_mark(word) && !is_numbers(word); });
  const std::size_t numbers = std::ranges::count_if(words, is_digits);
  return others > 0 && (others >= numbers || std::ranges::none_of(words[0], is_digit));
}

std::optional<FileLayout> declared_line_layout(Lines lines, const TextChunk& sample,
                                               const DetectionContext& context) {
  const InputFormat format = context.options.format;
  const bool is_open = format == InputFormat::kAuto && !calls_for_table(context.options);
  if (is_open && context.at_top) refuse_other_formats(lines, sample, context);
  if (format == InputFormat::kBagOfWords || (is_open && context.at_top)) {
    if (auto bag = bow_layout(lines, sample, context)) return bag;
  }
  const bool is_spmf =
      is_open && (have_spmf_names(lines) || spmf_dialect(lines) != SpmfDialect::kNone);
  if (!is_spmf && !is_of_lines(format)) return std::nullopt;
  explain_lines(is_spmf ? "the lines have the marks of SPMF's formats" : kAsTold, context);
  if (is_spmf || format == InputFormat::kFimi) return fimi_layout(lines, sample, context);
  FileLayout layout;
  layout.format = format;
  if (context.at_top && context.options.header == true)
    layout.skipped_lines = lines_through(lines.front(), sample);
  return layout;
}

FileLayout fimi_layout(Lines lines, const TextChunk& sample, const DetectionContext& context) {
  const auto ends_sequence = [](std::string_view line) { return line.ends_with(" -1 -2"); };
  FileLayout layout;
  layout.dialect = spmf_dialect(lines);
  layout.has_item_names = have_spmf_names(lines);
  layout.numeric = layout.has_item_names || layout.dialect != SpmfDialect::kNone ||
                   are_numeric(lines) || std::ranges::all_of(lines, ends_sequence);
  const auto first = layout.numeric ? std::ranges::find_if_not(lines, is_comment) : lines.begin();
  if (!context.at_top || first == lines.end()) return layout;
  const std::uint64_t line = sample.line_of(first->data());
  const bool may_guess = layout.numeric && !context.options.header;
  std::vector<std::string_view> words;
  for (auto rest = first->substr(0, kBytesReadClosely); !rest.empty();)
    words.push_back(take_word(rest));
  const bool is_title = may_guess && is_title_of_numbers(words) && !ends_sequence(*first) &&
                        items_before_trailer(*first) == 0 && !has_inline_amounts(*first);
  // Names may lie above the line, and must not be skipped with it.
  const bool can_skip = !layout.has_item_names || first == lines.begin();
  if (can_skip && (is_title || context.options.header == true)) {
    layout.skipped_lines = lines_through(*first, sample);
    if (is_title) note_skipped(*first, line, "title", context);
  } else if (may_guess) {
    layout.claimed_baskets = baskets_claimed_by({first, lines.end()});
    layout.claim_line = line;
  } else if (!layout.numeric && is_remark(*first)) {
    warn_of({"comment among words",
             "looks like a comment, but among words it is read as a basket",
             "to skip it",
             {"--header"},
             line},
            context);
  }
  return layout;
}

}  // namespace crop::internal::detection
