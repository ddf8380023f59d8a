#include "cli/query_lines.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/region.hpp"
#include "input/encoding.hpp"
#include "input/utf8.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kLongestLine = kMiB;

std::vector<std::string> split_items(std::string_view line) {
  const char separator = line.find('\t') != std::string_view::npos  ? '\t'
                         : line.find(',') != std::string_view::npos ? ','
                                                                    : ' ';
  std::vector<std::string> items(1);
  bool quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char next = at + 1 < line.size() ? line[at + 1] : '\0';
    const std::size_t escape = std::string_view("\\tnr").find(next);
    if (separator == '\t' && line[at] == '\\' && escape != std::string_view::npos) {
      items.back().push_back("\\\t\n\r"[escape]);
      ++at;
    } else if (separator == ',' && line[at] == '"' && (quoted || items.back().empty())) {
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
  for (std::string& item : items) item.erase(item.find_last_not_of(' ') + 1);
  std::erase(items, std::string());
  return items;
}

}  // namespace

void read_query_lines(const std::function<void(std::string_view, std::string_view)>& visit,
                      const std::function<void()>& before_waiting) {
  std::uint64_t number = 1;
  const auto fail = [&](std::string_view cause) {
    throw Error(fmt::format("standard input:{}: {}", number, cause));
  };
  const auto take_line = [&](std::string_view line) {
    if (number == 1 && line.starts_with(kUtf8Mark)) line.remove_prefix(kUtf8Mark.size());
    if (line.find('\0') != std::string_view::npos || utf8_prefix(line) < line.size())
      fail("the line is not UTF-8 text");
    const std::vector<std::string> items = split_items(line);
    if (items.empty() || (number == 1 && items == std::vector<std::string>{"item_a", "item_b"}))
      return;
    if (items.size() != 2)
      fail("expected two items; put a tab between names that have spaces or commas");
    visit(items[0], items[1]);
  };

  std::string line;
  std::string buffer(64 * kKiB, '\0');
  for (char last = 0;;) {
    before_waiting();
    const ssize_t size = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (size < 0 && errno != EINTR) throw_system_error("standard input");
    if (size == 0) return take_line(line);
    for (const char byte :
         std::string_view(buffer.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0)))) {
      if (byte != '\n' && byte != '\r') {
        line.push_back(byte);
      } else if (byte == '\r' || last != '\r') {
        take_line(line);
        line.clear();
        ++number;
      }
      last = byte;
    }
    if (line.size() > kLongestLine) fail("the line is longer than 1 MiB");
  }
}

}  // namespace crop::internal
