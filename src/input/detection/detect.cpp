#include "input/detection/detect.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/ascii.hpp"
#include "input/containers/arff.hpp"
#include "input/containers/csv.hpp"
#include "input/containers/json_splitter.hpp"
#include "input/detection/delimiter.hpp"
#include "input/detection/detect_table.hpp"
#include "input/detection/detect_words.hpp"
#include "input/detection/line_doubts.hpp"

namespace crop::internal {
namespace {

void refuse_matrix(const SampleLines& lines, const Evidence& evidence) {
  const std::string first = lower_case(lines.front().substr(0, 16));
  if (!first.starts_with("%%matrixmarket") && !first.starts_with("%matrixmarket")) return;
  throw AdvisedError(
      evidence.sample.located(lines.front().data(), "this is a Matrix Market file"),
      {{"for the heaviest entries of its product", "crop multiply " + shell_word(evidence.file)}});
}

// JSON or ARFF under lines that their formats do not allow.
void refuse_hidden_container(const SampleLines& lines, const Evidence& evidence) {
  constexpr std::size_t kTopLines = 20;
  const auto is_record = [](std::string_view line) {
    return line.starts_with("{\"") && (line.ends_with('}') || line.ends_with("},"));
  };
  const auto is_attribute = [](std::string_view line) {
    return line.front() == '@' && starts_as_arff(line);
  };
  const auto top = std::span(lines).first(std::min(lines.size(), kTopLines));
  const bool is_json = 2 * std::ranges::count_if(top, is_record) >= std::ssize(top) &&
                       starts_as_json(*std::ranges::find_if(top, is_record));
  if (!is_json && std::ranges::none_of(top, is_attribute)) return;
  throw AdvisedError(
      evidence.sample.located(
          lines.front().data(),
          fmt::format("this line is not {}, but those below it are", is_json ? "JSON" : "ARFF")),
      {evidence.notes.adviser().through(
          "to read them", is_json ? "sed -n '/^ *{/p'" : "sed -n '/^ *@/,$p'", evidence.file)});
}

// Nothing if, with spaces only on trial for a delimiter, the rows are plain baskets.
std::optional<FileLayout> try_table(std::shared_ptr<const Container> container,
                                    std::string_view text, const SampleLines& lines,
                                    const Evidence& evidence, bool is_trial = false) {
  const Dialect* const dialect = container->dialect();
  const bool numeric = dialect != nullptr && are_numeric(lines, dialect->separator.back());
  const std::string_view unended =
      dialect != nullptr ? text.substr(size_of_whole_rows(text, *dialect)) : "";
  const std::uint64_t lines_above = text.empty() ? 0 : evidence.lines_before(text.data());
  TableSample sample = sample_table(*container, evidence.sample, text);
  sample.is_numeric = numeric;
  sample.has_spaces = container->splits_at(" ");
  sample.is_trial = is_trial;
  sample.keeps_order = evidence.options.keeps_order;
  const InputFormat format = evidence.options.format;
  if (sample.rows.empty() && !unended.empty() && format != InputFormat::kAuto &&
      format != InputFormat::kBaskets) {
    reject_quote(evidence.sample, *dialect, BadQuote(std::string(kUnclosedQuote), unended.data()));
  }
  if (evidence.explanation != nullptr) evidence.explanation->container = container->description();
  std::optional<FileLayout> layout = table_layout(sample, evidence);
  if (!layout) return layout;
  layout->container = std::move(container);
  layout->skipped_lines = std::max(layout->skipped_lines, lines_above);
  return layout;
}

FileLayout delimited_layout(std::string_view delimiter, std::string_view text,
                            const SampleLines& lines, const Evidence& evidence) {
  const std::optional<char> quote = evidence.options.quote;
  const bool is_csv =
      delimiter != kDoubleColon && (quote || !needs_other_quotes(lines, delimiter[0]));
  return *try_table(is_csv ? delimited_container({std::string(delimiter), quote.value_or('"'),
                                                  false, quote.has_value()})
                           : quoted_lines_container(delimiter),
                    text, lines, evidence);
}

bool has_space(std::string_view line) { return std::any_of(line.begin(), line.end(), is_space); }

bool are_quoted(const SampleLines& lines) {
  const auto starts_quoted = [](std::string_view line) { return line.starts_with('"'); };
  const auto quoted = std::ranges::count_if(
      lines, [&](std::string_view line) { return starts_quoted(line) && line.ends_with('"'); });
  // R quotes the names of the rows and the columns, but not the numbers.
  return quoted > 0 && (2 * quoted >= std::ranges::count_if(lines, has_space) ||
                        std::ranges::all_of(lines, starts_quoted));
}

FileLayout line_layout(const SampleLines& lines, const Evidence& evidence) {
  if (evidence.explanation != nullptr) {
    evidence.explanation->container = "lines of text";
    evidence.explanation->columns.clear();
  }
  const InputFormat format = evidence.options.format;
  evidence.explain(format != InputFormat::kAuto
                       ? "the options say so"
                       : "no delimiter splits the lines, and their words form no columns");
  if (format != InputFormat::kBlocks && format != InputFormat::kText)
    return fimi_layout(lines, evidence);
  FileLayout layout;
  layout.format = format;
  if (evidence.at_top && evidence.options.header == true) {
    layout.skipped_lines = evidence.lines_before(lines.front().data()) + 1;
  }
  return layout;
}

// For text with no delimiter, and no options that make it a table.
FileLayout spaced_layout(const SampleLines& lines, const Evidence& evidence) {
  const std::string_view text = evidence.sample.text();
  if (are_quoted(lines)) {
    const bool is_spaced = text.find("\" \"") != std::string_view::npos;
    return *try_table(delimited_container({is_spaced ? " " : ","}), text, lines, evidence);
  }
  const FileLayout* previous = evidence.previous;
  if (previous != nullptr && previous->container && previous->container->dialect() != nullptr &&
      previous->format == InputFormat::kBaskets && !are_numeric(lines) &&
      !std::ranges::all_of(lines, has_space)) {
    return *try_table(previous->container, text, lines, evidence);
  }
  if (evidence.at_top && evidence.options.format == InputFormat::kAuto) {
    if (text.find('"') == std::string_view::npos && may_be_spaced_table(lines)) {
      if (auto table = try_table(delimited_container({" "}), text, lines, evidence, true))
        return *table;
    }
    doubt_words(lines, evidence);
  }
  FileLayout layout = line_layout(lines, evidence);
  layout.provisional = layout.skipped_lines == 0 && layout.dialect == SpmfDialect::kNone &&
                       std::ranges::none_of(lines, has_space);
  return layout;
}

// Numbers between tabs and spaces in any mix.
bool are_loose_numbers(const SampleLines& lines) {
  return are_numeric(lines) && std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
           return line.find(' ') != std::string_view::npos &&
                  line.find_first_not_of("0123456789 \t-") == std::string_view::npos;
         });
}

// Text that has been warned of as prose or blocks is read as baskets, with no more said.
FileLayout doubted_layout(const SampleLines& lines, const Evidence& evidence) {
  NoteBox unheard;
  InputOptions options = evidence.options;
  const Evidence quiet{
      {evidence.file, options, nullptr, true, false, unheard, evidence.explanation},
      evidence.sample};
  const std::string_view text = evidence.sample.text();
  const std::size_t readings =
      evidence.explanation != nullptr ? evidence.explanation->other_readings.size() : 0;
  // Speech has quotes that would never close.
  const auto delimiter =
      text.find('"') == std::string_view::npos ? guess_delimiter(text, false, quiet) : std::nullopt;
  if (delimiter) options.format = InputFormat::kBaskets;
  FileLayout layout = delimiter
                          ? *try_table(delimited_container({{*delimiter}}), text, lines, quiet)
                          : line_layout(lines, quiet);
  if (evidence.explanation != nullptr) evidence.explanation->other_readings.resize(readings);
  evidence.explain("that is the default, though the lines do not look like baskets");
  return layout;
}

FileLayout text_layout(const Evidence& evidence) {
  const InputOptions& options = evidence.options;
  std::string_view text = evidence.sample.text();
  const SampleLines lines = sample_lines(text);
  if (lines.empty()) {
    FileLayout blank;
    blank.provisional = options.format != InputFormat::kBlocks;
    if (!blank.provisional) blank.format = options.format;
    return blank;
  }
  const bool is_table = calls_for_table(options);
  const bool is_open = options.format == InputFormat::kAuto && !is_table;
  if (is_open && evidence.at_top) {
    refuse_matrix(lines, evidence);
    refuse_hidden_container(lines, evidence);
  }
  if (options.format == InputFormat::kBagOfWords || (is_open && evidence.at_top)) {
    if (auto bag = bow_layout(lines, evidence)) return *bag;
  }
  if (is_of_lines(options.format)) return line_layout(lines, evidence);
  if (is_open && (is_spmf(lines) || spmf_dialect(lines) != SpmfDialect::kNone)) {
    FileLayout layout = line_layout(lines, evidence);
    evidence.explain("the lines have the marks of SPMF's formats");
    return layout;
  }

  const std::optional<char> declared =
      evidence.at_top ? take_declared_delimiter(text) : std::nullopt;
  if (options.delimiter || declared) {
    return delimited_layout(options.delimiter ? *options.delimiter : std::string(1, *declared),
                            text, declared ? sample_lines(text) : lines, evidence);
  }
  if (options.format != InputFormat::kBaskets && are_bracketed_lists(lines)) {
    return *try_table(quoted_lines_container(""), text, lines, evidence);
  }
  if (have_double_colons(lines)) return delimited_layout(kDoubleColon, text, lines, evidence);
  if (is_open && evidence.at_top && doubt_prose_or_blocks(lines, evidence))
    return doubted_layout(lines, evidence);
  if (is_open && are_loose_numbers(lines)) return spaced_layout(lines, evidence);
  std::optional<char> delimiter = guess_delimiter(text, is_table, evidence);
  if (!delimiter && options.format != InputFormat::kList && have_colons(lines, evidence))
    delimiter = ':';
  if (!delimiter && !is_table) return spaced_layout(lines, evidence);
  const bool spaced = options.format != InputFormat::kBaskets &&
                      options.format != InputFormat::kList &&
                      std::ranges::any_of(lines, has_space) && !are_quoted_cells(lines);
  return delimited_layout(std::string(1, delimiter.value_or(spaced ? ' ' : ',')), text, lines,
                          evidence);
}

}  // namespace

FileLayout detect_layout(std::shared_ptr<const Container> container, const Evidence& evidence) {
  FileLayout layout = container
                          ? *try_table(std::move(container), evidence.sample.text(), {}, evidence)
                          : text_layout(evidence);
  check_has_order(layout.format, evidence.options,
                  fmt::format("{}: reads as {}, but ", evidence.file, name_of(layout.format)));
  if (evidence.options.missing) layout.missing = MissingValues(*evidence.options.missing);
  return layout;
}

}  // namespace crop::internal
