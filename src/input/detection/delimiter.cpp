#include "input/detection/delimiter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "base/ascii.hpp"
#include "input/containers/csv.hpp"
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
  const std::size_t whole = size_of_whole_rows(text, delimiter);
  for_each_row(sample, text.substr(0, whole), delimiter, "",
               [&](CsvRow row) { count(row.text(), row.size()); });
  // A quote that is never closed must not hide that the text is a table.
  for (text.remove_prefix(whole); !text.empty();) {
    const std::string_view line = take_line(text);
    count(line, 1 + std::count(line.begin(), line.end(), delimiter));
  }
}

void warn_of_choice(std::string_view chosen, std::string_view other, std::string_view option,
                    const Evidence& evidence) {
  evidence.notes.warn("delimiter",
                      fmt::format("{}: split at {}, but it has many {} too; {} settles which",
                                  evidence.sample.file_name(), chosen, other, option));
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
      warn_of_choice("spaces", best.name, "--input fimi or --delimiter", evidence);
    }
    return std::nullopt;
  }
  const bool ragged = best.alike_rows + 1 < best.split_rows && best.quoted_rows == 0;
  if (!must_be_table && best.spaced_rows > best.split_rows) {
    warn_of_choice(best.name, "spaces", "--input fimi or --delimiter", evidence);
  } else if (second.merit() == best.merit() ||
             (ragged && 2 * second.split_rows > best.split_rows)) {
    warn_of_choice(best.name, second.name, "--delimiter", evidence);
  }
  return best.delimiter;
}

}  // namespace crop::internal
