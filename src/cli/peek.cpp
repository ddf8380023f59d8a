#include "input/peek.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "engine/query.hpp"
#include "options/input_flags.hpp"
#include "options/resolve.hpp"
#include "report/escape.hpp"
#include "report/output.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kPeekWidth = 100;

// Fit for a terminal, and cut to about `width` columns.
std::string shortened(std::string_view text, std::size_t width) {
  std::size_t size = 0;
  for (std::size_t characters = 0; size < text.size(); ++size) {
    if ((text[size] & 0xC0) != 0x80 && characters++ == width) break;
  }
  return terminal_text(text.substr(0, size)) + (size < text.size() ? "..." : "");
}

// As many as fit in `width`, and a count of the rest if `counts_rest`.
std::string listed(const std::vector<std::string>& values, std::size_t width, bool counts_rest) {
  constexpr std::size_t kLongestValue = 40;
  std::string text;
  std::size_t shown = 0;
  for (; shown < values.size(); ++shown) {
    std::string value = shortened(values[shown], kLongestValue);
    if (value.find(',') != std::string::npos) value = fmt::format("\"{}\"", value);
    if (shown > 0 && terminal_width(text) + terminal_width(value) > width) break;
    text += (shown > 0 ? ", " : "") + value;
  }
  return counts_rest && shown < values.size()
             ? fmt::format("{}, and {} more", text, values.size() - shown)
             : text;
}

std::string column_table(const std::vector<Explanation::Column>& columns) {
  constexpr std::size_t kMostColumns = 40;
  constexpr std::size_t kLongestName = 30;
  std::vector<std::array<std::string, 4>> rows{{"column", "name", "kind", "read as"}};
  for (const Explanation::Column& column :
       std::span(columns).first(std::min(columns.size(), kMostColumns))) {
    rows.push_back({fmt::to_string(rows.size()), shortened(column.name, kLongestName),
                    std::string(column.kind), std::string(column.role)});
  }
  std::array<std::size_t, 4> widths{};
  for (std::size_t at = 0; at < widths.size(); ++at) {
    for (const auto& row : std::span(rows).subspan(1))
      widths[at] = std::max(widths[at], terminal_width(row[at]));
    if (widths[at] > 0) widths[at] = std::max(widths[at], rows[0][at].size()) + 2;
  }
  std::string text = "\n";
  for (std::size_t row = 0; row < rows.size(); ++row) {
    std::string line;
    for (std::size_t at = 0; at < widths.size(); ++at) {
      if (widths[at] > 0)
        line += rows[row][at] + std::string(widths[at] - terminal_width(rows[row][at]), ' ');
    }
    line += row == 0 ? "values"
                     : listed(columns[row - 1].values,
                              kPeekWidth - std::min(terminal_width(line), kPeekWidth), false);
    text += line.erase(line.find_last_not_of(' ') + 1) + "\n";
  }
  if (columns.size() > kMostColumns)
    text += fmt::format("and {} more columns\n", columns.size() - kMostColumns);
  return text;
}

std::string shown(const Peek& peek) {
  const Explanation& explanation = peek.explanation;
  std::vector<std::string> container{explanation.container.empty() ? "no text"
                                                                   : explanation.container};
  container.insert(container.end(), peek.wrappings.begin(), peek.wrappings.end());
  std::string text = fmt::format(
      "file       {}\ncontainer  {}\nlayout     {}\nwhy        {}\n", terminal_text(peek.file),
      terminal_text(fmt::format("{}", fmt::join(container, ", "))),
      peek.format ? name_of(*peek.format) : "not settled",
      terminal_text(explanation.reason.empty() ? "there is nothing to go by" : explanation.reason));
  if (!explanation.columns.empty()) text += column_table(explanation.columns);
  if (peek.format) {
    text += peek.baskets.empty() ? "\nThe start of the file has no baskets.\n"
            : peek.format == InputFormat::kLong
                ? "\nThe first baskets, with the items that the first rows give them:\n"
                : "\nThe first baskets:\n";
  }
  for (const auto& [items, weight] : peek.baskets) {
    text += fmt::format("  {}{}\n", weight != 1 ? fmt::format("{} times: ", weight) : "",
                        listed(items, kPeekWidth - 20, true));
  }
  if (!explanation.other_readings.empty())
    text += peek.format ? "\nOther readings:\n" : "\nReadings that fit:\n";
  return text + as_lines(explanation.other_readings);
}

}  // namespace

int run_peek(const Flags& flags) {
  const InputOptions input = resolve_input(flags);
  const SourceResources resources = Query(resolve_settings(flags)).plan().source;
  for (const std::string& path : input.paths) {
    InputOptions options = input;
    // Each file's commands name it alone.
    Arguments command = input.command;
    std::erase_if(command, [&](const std::string& word) {
      return word != path && std::ranges::count(input.paths, word) > 0;
    });
    options.command = command;
    const Peek peek = peek_at(path, options, resources);
    Output output = Output::standard_output();
    if (&path != &input.paths.front()) output.write("\n");
    output.write(shown(peek));
    output.commit();
    log_notes(peek.notes);
  }
  return 0;
}

}  // namespace crop::internal
