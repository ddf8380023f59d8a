#include "input/detection/detect.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "base/ascii.hpp"
#include "input/detection/delimiter.hpp"
#include "input/detection/detect_table.hpp"
#include "input/detection/detect_words.hpp"
#include "input/layouts/truth.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

// Text that would read without an error, and give nonsense.
void refuse_other_formats(const SampleLines& lines, const Evidence& evidence) {
  const std::string_view first = lines.front();
  const auto starts_as = [](std::string_view line, std::string_view start) {
    return equal_in_any_case(line.substr(0, start.size()), start);
  };
  const auto is_bracketed = [](std::string_view line) {
    if (line.ends_with(',')) line.remove_suffix(1);
    return (line.starts_with('[') && line.ends_with(']')) ||
           (line.starts_with('{') && line.ends_with('}'));
  };
  const auto is_arff = [&](std::string_view line) { return starts_as(line, "@attribute "); };
  std::string_view cause;
  if (starts_as(first, "%%MatrixMarket") || starts_as(first, "%MatrixMarket")) {
    cause = "this is a Matrix Market file, which is for 'crop multiply'";
  } else if (first == "[" || first == "{" ||
             (first.find_first_of(",:") != std::string_view::npos &&
              std::all_of(lines.begin(), lines.end(), is_bracketed))) {
    cause = "looks like JSON, or lists in brackets; convert it to a basket a line";
  } else if (std::any_of(lines.begin(), lines.end(), is_arff)) {
    cause = "looks like an ARFF file; save it as CSV";
  }
  if (cause.empty()) return;
  evidence.sample.fail(first.data(), fmt::format("{} (--input reads it as it is)", cause));
}

std::size_t count_words(std::string_view line) {
  std::size_t count = 0;
  while (!take_word(line).empty()) ++count;
  return count;
}

bool has_space(std::string_view line) { return std::any_of(line.begin(), line.end(), is_space); }

bool are_quoted(const SampleLines& lines) {
  const auto quoted = std::count_if(lines.begin(), lines.end(), [](std::string_view line) {
    return line.starts_with('"') && line.ends_with('"');
  });
  const auto lists = std::count_if(lines.begin(), lines.end(), has_space);
  return quoted > 0 && 2 * quoted >= lists;
}

// Whether words between spaces may be a long or onehot table: a quick test, before a slow one.
bool may_be_spaced_table(const SampleLines& lines) {
  constexpr std::size_t kRowsToSee = 5;
  std::string_view last = lines.back();
  const std::size_t width = count_words(last);
  const auto fits = [&](std::string_view line) { return count_words(line) == width; };
  if (width < 2 || lines.size() < 2 ||
      !std::all_of(
          lines.rbegin(),
          lines.rbegin() + static_cast<std::ptrdiff_t>(std::min(lines.size() - 1, kRowsToSee)),
          fits)) {
    return false;
  }
  const std::string_view last_word = last.substr(last.find_last_of(" \t\v\f") + 1);
  return width == 2 || truth_of(last_word) || !is_digit(lines.front().front());
}

// For text with no delimiter, and no options that make it a table.
FileLayout spaced_layout(const SampleLines& lines, const Evidence& evidence) {
  const std::string_view text = evidence.sample.text();
  if (are_quoted(lines)) {
    return table_layout(text, text.find("\" \"") != std::string_view::npos ? ' ' : ',', evidence);
  }
  const FileLayout* previous = evidence.previous;
  if (previous != nullptr && previous->format == InputFormat::kBaskets && !are_numeric(lines) &&
      !std::all_of(lines.begin(), lines.end(), has_space)) {
    return table_layout(text, previous->delimiter, evidence);
  }
  if (evidence.at_top() && text.find('"') == std::string_view::npos && may_be_spaced_table(lines)) {
    NoteBox notes;
    FileLayout table = table_layout(
        text, ' ', {evidence.sample, evidence.options, previous, evidence.may_be_long, notes});
    const bool is_table = table.format != InputFormat::kBaskets;
    for (Note& note : notes.take()) {
      if (note.level == Note::Level::kWarning) evidence.notes.warn("long", std::move(note.text));
    }
    if (is_table) return table_layout(text, ' ', evidence);
  }
  FileLayout layout = fimi_layout(lines, evidence);
  layout.provisional =
      layout.skipped_lines == 0 && std::none_of(lines.begin(), lines.end(), has_space);
  return layout;
}

// Numbers between tabs and spaces in any mix.
bool are_loose_numbers(const SampleLines& lines) {
  return are_numeric(lines) && std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
           return line.find(' ') != std::string_view::npos &&
                  line.find_first_not_of("0123456789 \t-") == std::string_view::npos;
         });
}

}  // namespace

void note_skipped(std::string_view line, const char* position, std::string_view role,
                  const Evidence& evidence) {
  evidence.notes.inform(
      role, evidence.sample.located(position,
                                    fmt::format("skipped {} as a {}; --no-header reads it as data",
                                                excerpt(line), role)));
}

FileLayout detect_layout(const Evidence& evidence) {
  const InputOptions& options = evidence.options;
  std::string_view text = evidence.sample.text();
  const SampleLines lines = sample_lines(text);
  if (lines.empty()) {
    FileLayout blank;
    blank.provisional = true;
    return blank;
  }
  if (options.format == InputFormat::kFimi) return fimi_layout(lines, evidence);
  const bool is_table =
      options.format != InputFormat::kAuto || options.delimiter || !options.ignore_columns.empty();
  if (options.format == InputFormat::kBagOfWords || (!is_table && evidence.at_top())) {
    if (!is_table) refuse_other_formats(lines, evidence);
    if (auto bag = bow_layout(lines, evidence)) return *bag;
  }
  if (!is_table && is_spmf(lines)) return fimi_layout(lines, evidence);

  std::optional<char> delimiter = evidence.at_top() ? take_declared_delimiter(text) : std::nullopt;
  if (options.delimiter) delimiter = options.delimiter;
  if (!delimiter && !is_table && are_loose_numbers(lines)) return spaced_layout(lines, evidence);
  if (!delimiter) delimiter = guess_delimiter(text, is_table, evidence);
  if (!delimiter && !is_table) return spaced_layout(lines, evidence);
  const bool spaced =
      options.format != InputFormat::kBaskets && std::any_of(lines.begin(), lines.end(), has_space);
  return table_layout(text, delimiter.value_or(spaced ? ' ' : ','), evidence);
}

}  // namespace crop::internal
