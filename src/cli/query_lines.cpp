#include "cli/query_lines.hpp"

#include <string>
#include <utility>
#include <vector>

#include "base/region.hpp"
#include "input/text/lines.hpp"
#include "input/text/text_chunker.hpp"
#include "report/escape.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kLongestLine = kMiB;

char separator_of(std::string_view line) {
  if (line.find('\t') != std::string_view::npos) return '\t';
  bool quoted = false;
  for (const char byte : line) {
    quoted = quoted != (byte == '"');
    if (byte == ';' && !quoted) return ';';
  }
  return line.find(',') != std::string_view::npos ? ',' : ' ';
}

std::vector<std::string> split_items(std::string_view line, const TextChunk& chunk) {
  const char separator = separator_of(line);
  const bool is_csv = separator == ',' || separator == ';';
  std::vector<std::string> items(1);
  bool quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char next = at + 1 < line.size() ? line[at + 1] : '\0';
    if (is_csv && line[at] == '"' && (quoted || items.back().empty())) {
      if (quoted && next == '"') {
        items.back().push_back(line[++at]);
      } else {
        quoted = !quoted;
      }
    } else if (line[at] == separator && !quoted) {
      items.emplace_back();
    } else if (line[at] != ' ' || !items.back().empty()) {
      items.back().push_back(line[at]);
    }
  }
  if (quoted) chunk.fail(line.data(), "a quote in this line is never closed");
  for (std::string& item : items) {
    item.erase(item.find_last_not_of(' ') + 1);
    if (separator == '\t') item = unescaped(item);
  }
  std::erase(items, std::string());
  return items;
}

}  // namespace

void read_query_lines(const std::optional<std::string>& encoding, NoteBox& notes,
                      const std::function<void(std::string_view, std::string_view)>& visit,
                      const std::function<void()>& before_waiting) {
  TextChunker input("-", {.max_record_bytes = kLongestLine, .record_limit_is_fixed = true}, notes,
                    encoding);
  TextChunk chunk;
  for (bool is_first = true;; input.skip_lines(chunk.line_count())) {
    before_waiting();
    // Unlike next(), this gives all the lines at hand and waits for no more than one.
    input.peek(chunk, 1);
    if (chunk.text().empty()) return;
    for (std::string_view rest = chunk.text(); !rest.empty();) {
      const std::string_view line = take_line(rest);
      const std::vector<std::string> items = split_items(line, chunk);
      if (items.empty()) continue;
      if (items.size() != 2) {
        chunk.fail(
            line.data(),
            "expected two items; put a tab between names that have spaces, commas or semicolons");
      }
      const bool is_header =
          std::exchange(is_first, false) && items[0] == "item_a" && items[1] == "item_b";
      if (!is_header) visit(items[0], items[1]);
    }
  }
}

}  // namespace crop::internal
