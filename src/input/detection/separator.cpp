#include "input/detection/separator.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "input/containers/csv.hpp"
#include "input/containers/table_sample.hpp"
#include "input/detection/thresholds.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/time_text.hpp"

namespace crop::internal::detection {
namespace {

// On a tie the earlier wins, as names hold commas more often than the others.
constexpr std::string_view kUsualMarks = "\t;|,";
constexpr std::string_view kMarksInNames = "#&*+/=@!?%\\";
constexpr std::string_view kPartsOfWords = " \"'.-_()[]{}<>";

// The character at the start of `text`, unless it can only be a part of a word.
std::string_view mark_at(std::string_view text) {
  if ((text[0] & 0x80) == 0)
    return text.substr(0, contains(kPartsOfWords, text.substr(0, 1)) ? 0 : 1);
  constexpr utf8proc_int32_t kFirstEmoji = 0x2600;
  utf8proc_int32_t code = 0;
  const auto size =
      utf8proc_iterate(reinterpret_cast<const std::uint8_t*>(text.data()), std::ssize(text), &code);
  const utf8proc_category_t category = size > 0 ? utf8proc_category(code) : UTF8PROC_CATEGORY_CN;
  const bool is_mark =
      category == UTF8PROC_CATEGORY_PO ||
      (category >= UTF8PROC_CATEGORY_SM && category <= UTF8PROC_CATEGORY_SO && code < kFirstEmoji);
  return text.substr(0, is_mark ? size : 0);
}

// How the rows of a text use one mark, outside quotes.
struct Use {
  std::string_view mark;
  std::size_t rows = 0;
  std::size_t spaced_rows = 0;  // of those
  std::size_t alike_rows = 0;   // that have it the commonest number of times
  std::size_t quoted_rows = 0;  // that have it next to a quote
  std::map<std::size_t, std::size_t> rows_by_count = {};
  std::size_t in_row = 0;

  auto merit() const { return std::tuple(rows + quoted_rows, alike_rows); }
};

struct Census {
  std::vector<Use> uses;  // the usual marks first
  std::size_t rows = 0;
  std::size_t spaced_rows = 0;
  std::size_t quoted_lines = 0;  // that end inside a cell

  Use& use_of(std::string_view mark) {
    const auto use = std::ranges::find_if(
        uses, [&](const Use& one) { return one.mark[0] == mark[0] && one.mark == mark; });
    return use != uses.end() ? *use : uses.emplace_back(Use{mark});
  }

  void end_row(std::string_view row) {
    row = trim(row);
    const bool counts = !row.empty() && !is_remark(row);
    const bool is_spaced = contains(row, " ");
    const bool has_quote = contains(row, "\"");
    rows += counts;
    spaced_rows += counts && is_spaced;
    for (Use& use : uses) {
      const std::size_t count = std::exchange(use.in_row, 0);
      if (count == 0 || !counts || !contains(row, use.mark)) continue;
      const std::string mark(use.mark);
      ++use.rows;
      use.spaced_rows += is_spaced;
      use.alike_rows = std::max(use.alike_rows, ++use.rows_by_count[count]);
      use.quoted_rows += has_quote && (contains(row, '"' + mark) || contains(row, mark + '"'));
    }
  }
};

Census take_census(std::string_view text) {
  Census census;
  for (const char& mark : kUsualMarks) census.use_of({&mark, 1});
  std::size_t row = 0;
  std::size_t cell = 0;  // where one may start
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (is_digit(byte) || byte == ' ' || is_letter(byte) || (byte & 0xC0) == 0x80) continue;
    if (is_line_end(byte)) {
      census.end_row(text.substr(row, at - row));
      row = cell = at + 1;
      const auto is_seen_enough = [](const Use& use) { return use.rows >= kLinesReadClosely; };
      if (std::any_of(census.uses.data(), census.uses.data() + kUsualMarks.size(), is_seen_enough))
        break;
    } else if (byte == '"' && text.find_first_not_of(' ', cell) == at) {
      const std::size_t size = size_of_quoted_cell(text.substr(at));
      // The sample may end inside a cell. In its first rows, that must not hide the table.
      if (size == 0 && census.rows >= kRowsForLabels) break;
      census.quoted_lines += std::ranges::count(text.substr(at, size), '\n');
      at += std::max<std::size_t>(size, 1) - 1;
    } else if (const std::string_view mark = mark_at(text.substr(at)); !mark.empty()) {
      ++census.use_of(mark).in_row;
      cell = at + mark.size();
    }
  }
  return census;
}

// Whether each line is an id, then `outer`, then a list that `inner` splits.
bool are_ids_and_lists(Lines lines, std::string_view outer, std::string_view inner) {
  std::set<std::string_view> ids;
  return std::ranges::all_of(lines, [&](std::string_view line) {
    const std::string_view id = line.substr(0, line.find(outer));
    return has_digit(id) && !contains(id, inner) && ids.insert(id).second &&
           count_marks(line, outer) == 1;
  });
}

// A mark that is not usual must explain the lines better than their spaces do.
Separator judge_unusual(const Use& use, const Census& census, Lines lines) {
  const std::string_view mark = use.mark;
  const bool has_one_width =
      use.alike_rows + std::min(census.rows / 4, kMostTitleRows) >= census.rows &&
      reaches(use.alike_rows, kAllButStrays, use.rows);
  if (contains(kMarksInNames, mark)) {
    const bool has_header = !has_digit(lines[0]) && count_words(lines[0]) == 1;
    const bool has_ids = std::ranges::all_of(lines.subspan(1), has_digit);
    return {has_one_width && has_header && has_ids && lines.size() > kRowsForKinds ? mark : ""};
  }
  std::set<std::string_view> words;
  std::set<std::string_view> cells;
  std::set<std::size_t> marks_in_word;
  std::size_t marked_words = 0;
  std::size_t whole_things = 0;
  for (std::string_view line : lines) {
    for (std::size_t at = 0, end = 0; at < line.size(); at = end + mark.size()) {
      end = std::min(line.find(mark, at), line.size());
      cells.insert(line.substr(at, end - at));
    }
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      words.insert(word);
      if (!contains(word, mark)) continue;
      marks_in_word.insert(count_marks(word, mark));
      ++marked_words;
      // Times of day, addresses, labels, and names like "std::vector".
      whole_things +=
          mark == ":" &&
          (is_time(word) || contains(word, ":/") || contains(word, ":\\") ||
           (word.ends_with(':') && !line.empty()) || word.find("::") < word.find_last_not_of(':'));
    }
  }
  if (reaches(whole_things, kHalf, marked_words)) return {};
  if (census.spaced_rows == 0) return {mark};
  // Words like "colour:red" have their marks alike, and recur more than the cells between them.
  const bool are_words_alike = marks_in_word.size() < 2;
  if (has_one_width && use.rows >= kRowsForKinds &&
      (!are_words_alike || count_words(lines[0]) == 1))
    return {mark};
  if (are_words_alike || cells.size() > words.size()) return {};
  return exceeds(cells.size(), kHalf, words.size()) ? Separator{"", mark} : Separator{mark};
}

}  // namespace

Separator find_separator(std::string_view text, Lines lines, bool must_be_table) {
  Census census = take_census(text);
  const auto is_better = [](const Use& a, const Use& b) { return a.merit() > b.merit(); };
  const auto unusual = census.uses.begin() + kUsualMarks.size();
  std::stable_sort(census.uses.begin(), unusual, is_better);
  std::stable_sort(unusual, census.uses.end(), is_better);
  const Use& best = census.uses[0];
  const Use& second = census.uses[1];
  // Names of several words are common, and stray tabs among spaces more so than stray commas.
  const std::size_t unsplit = census.spaced_rows - best.spaced_rows;
  const bool splits = exceeds(best.rows,
                              must_be_table       ? kStrays
                              : best.mark == "\t" ? kHalf
                                                  : kQuarter,
                              unsplit);
  Separator found;
  for (const Use& use : std::span(unusual, census.uses.end())) {
    const bool is_outdone = splits && (use.alike_rows <= best.rows || use.mark == ":");
    if (is_outdone || !exceeds(use.rows, kHalf, census.rows) ||
        (lines[0].starts_with(use.mark) &&
         count_marks(lines[0], use.mark) <= count_words(lines[0])))
      continue;
    const Separator judged = judge_unusual(use, census, lines);
    if (!judged.mark.empty()) return judged;
    if (found.rival.empty()) found = judged;
  }
  if (!splits) {
    const bool is_close = !must_be_table && best.rows > 0 && reaches(best.rows, kTrace, unsplit);
    return is_close ? Separator{"", best.mark} : found;
  }
  if (!must_be_table && unsplit > best.rows) return {best.mark, " "};
  const bool is_ragged = best.alike_rows + 1 < best.rows && best.quoted_rows == 0;
  const bool is_close =
      second.merit() == best.merit() || (is_ragged && exceeds(second.rows, kHalf, best.rows));
  return {best.mark,
          is_close && !are_ids_and_lists(lines, best.mark, second.mark) ? second.mark : "",
          best.alike_rows == census.rows && census.quoted_lines > census.rows};
}

std::size_t count_marks(std::string_view line, std::string_view mark) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = line.find(mark, at)) < line.size(); at += mark.size()) ++count;
  return count;
}

}  // namespace crop::internal::detection
