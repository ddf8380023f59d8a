#include "input/containers/printed_table.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostLinesAboveRule = 12;
constexpr std::string_view kBoxBar = "│";

// Dashes and box-drawing characters, with the signs that join them.
bool is_rule(std::string_view line) {
  if (!contains(line, "--") && !contains(line, "─") && !contains(line, "═") &&
      !contains(line, "==="))
    return false;
  while (!line.empty()) {
    const bool is_box =
        line.size() > 2 && (line.starts_with("\xE2\x94") || line.starts_with("\xE2\x95"));
    if (!is_box && !contains("-=+|: ", line.substr(0, 1))) return false;
    line.remove_prefix(is_box ? 3 : 1);
  }
  return true;
}

// "(3 rows)", "3 rows in set (0.01 sec)" or "1 row   2 columns".
bool counts_rows(std::string_view text) {
  if (text.starts_with('(')) text.remove_prefix(1);
  return is_digits(take_word(text)) && trim(text).starts_with("row");
}

struct Ruling {
  std::string_view bar;    // empty where the columns stand at fixed places
  bool is_boxed = false;   // each row starts and ends with a bar
  bool is_padded = false;  // a bar between cells has spaces around it, unlike one in a cell
  std::vector<std::size_t> starts;  // of the columns, in characters
};

Ruling ruling_of(std::string_view header, std::string_view rule) {
  Ruling ruling;
  ruling.bar = contains(header, kBoxBar) ? kBoxBar : "|";
  ruling.is_boxed = header.starts_with(ruling.bar);
  ruling.is_padded = ruling.bar == "|" && !contains(header, "||") &&
                     std::ranges::adjacent_find(header, [](char a, char b) {
                       return (a == '|' && b != ' ') || (b == '|' && a != ' ');
                     }) == header.end();
  if (contains(header, ruling.bar) || !contains(rule, " ")) return ruling;
  ruling.bar = {};
  for (std::size_t at = 0; at < rule.size(); at = rule.find('-', rule.find(' ', at)))
    ruling.starts.push_back(at);
  return ruling;
}

class PrintedTable final : public Container {
 public:
  explicit PrintedTable(Ruling ruling) : ruling_(std::move(ruling)) {}

  std::string description() const override { return "a printed table"; }

  void read(TextChunk& chunk, std::string_view text, const RowRequest& request,
            const RowVisit& visit) const override {
    std::vector<Cell> cells;
    while (!text.empty()) {
      const std::string_view line = take_line(text);
      if (trim(line).empty() || line == request.header_row || is_rule(trim(line))) continue;
      cells.clear();
      ruling_.bar.empty() ? split_at_places(line, cells) : split_at_bars(trim(line), cells);
      const bool is_outside = ruling_.is_boxed && !trim(line).starts_with(ruling_.bar);
      const bool is_footer = counts_rows(trim(line)) ? is_outside || line.starts_with('(')
                                                     : ruling_.is_boxed && cells.size() == 1 &&
                                                           counts_rows(cells[0].text);
      if ((is_footer && contains(line, " shown)")) ||
          (is_outside && line.starts_with("only showing top"))) {
        chunk.reject(chunk.place_of(line),
                     RowError("only some of the table's rows were printed; export it as CSV"));
      }
      if (is_footer || is_outside) continue;
      TableRow row{cells, chunk.place_of(line), line};
      visit(row);
    }
  }

 private:
  void split_at_bars(std::string_view line, std::vector<Cell>& cells) const {
    const std::string_view bar = ruling_.bar;
    // Columns keep the numbers that they have in CSV with bars, where the first is empty.
    if (ruling_.is_boxed && bar == kBoxBar && line.starts_with(bar)) line.remove_prefix(bar.size());
    if (ruling_.is_boxed && line.ends_with(bar)) line.remove_suffix(bar.size());
    std::size_t start = 0;
    for (std::size_t at = 0; (at = line.find(bar, at)) < line.size(); at += bar.size()) {
      if (ruling_.is_padded && at > 0 && line[at - 1] != ' ') continue;
      cells.push_back({trim(line.substr(start, at - start))});
      start = at + bar.size();
    }
    cells.push_back({trim(line.substr(start))});
  }

  void split_at_places(std::string_view line, std::vector<Cell>& cells) const {
    std::size_t start = 0;
    std::size_t at = 0;
    std::size_t characters = 0;
    for (const std::size_t next : std::span(ruling_.starts).subspan(1)) {
      for (; at < line.size() && (characters < next || (line[at] & 0xC0) == 0x80); ++at)
        characters += (line[at] & 0xC0) != 0x80;
      cells.push_back({trim(line.substr(start, at - start))});
      start = at;
    }
    cells.push_back({trim(line.substr(start))});
  }

  Ruling ruling_;
};

}  // namespace

std::optional<std::size_t> rule_under_header(std::span<const std::string_view> lines) {
  for (std::size_t at = 1; at < std::min(lines.size(), kMostLinesAboveRule); ++at) {
    const std::string_view header = lines[at - 1];
    const std::string_view rule = lines[at];
    if (!is_rule(rule) || is_rule(header)) continue;
    // A title may be underlined too, but psql sets the name of a lone column in.
    const bool has_bars = (contains(header, "|") && rule.find_first_of("+|") < rule.size()) ||
                          contains(header, kBoxBar);
    const bool has_runs = rule.find_first_not_of("- ") > rule.size() && contains(rule, "- ") &&
                          contains(header, " ") && !contains(rule, " - ");
    const bool is_lone = header.data()[-1] == ' ' && rule.find_first_not_of('-') > rule.size() &&
                         !contains(header, " ") && at + 1 < lines.size() &&
                         lines[at + 1].data()[-1] == ' ';
    if (has_bars || has_runs || is_lone) return at;
  }
  return std::nullopt;
}

std::shared_ptr<const Container> printed_table_container(std::span<const std::string_view> lines) {
  const std::size_t rule = rule_under_header(lines).value();
  return std::make_shared<PrintedTable>(ruling_of(lines[rule - 1], lines[rule]));
}

}  // namespace crop::internal
