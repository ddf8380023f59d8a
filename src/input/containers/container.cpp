#include "input/containers/container.hpp"

#include <algorithm>

#include "input/rows/pieces.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

class QuotedLines final : public Container {
 public:
  explicit QuotedLines(std::string_view delimiter) : delimiter_(delimiter) {}

  std::string description() const override {
    return delimiter_.empty() ? "a list a line" : "text with " + name_of_delimiter(delimiter_);
  }

  void read(TextChunk& chunk, std::string_view text, const RowRequest& request,
            const RowVisit& visit) const override {
    PieceSplitter splitter;
    std::vector<Cell> cells;
    while (!text.empty()) {
      const std::string_view line = take_line(text);
      if (trim(line).empty() || line == request.header_row) continue;
      cells.clear();
      if (delimiter_.empty()) {
        const std::string_view list = trim(line);
        cells.push_back({list.substr(0, list.size() - (list.ends_with(',') ? 1 : 0))});
      } else {
        const std::span pieces = splitter.split(line, {delimiter_, true});
        for (const auto& [cell, was_quoted] : pieces.first(
                 chunk.cells_to_hold(pieces.size(), chunk.place_of(line), request.keeps_typed))) {
          const bool is_quoted_twice =
              was_quoted && cell.starts_with('\'') && quoted_size(cell) == cell.size();
          cells.push_back({is_quoted_twice ? trim(cell.substr(1, cell.size() - 2)) : cell});
        }
      }
      TableRow row{cells, chunk.place_of(line), line};
      visit(row);
    }
  }

 private:
  std::string delimiter_;
};

}  // namespace

const Framing& Container::framing() const {
  static const Framing lines;
  return lines;
}

std::string name_of_delimiter(std::string_view delimiter) {
  constexpr std::array<std::pair<std::string_view, const char*>, 6> kNames{{{",", "commas"},
                                                                            {";", "semicolons"},
                                                                            {"\t", "tabs"},
                                                                            {"|", "bars"},
                                                                            {":", "colons"},
                                                                            {" ", "spaces"}}};
  const auto* found =
      std::ranges::find(kNames, delimiter, [](const auto& one) { return one.first; });
  return found != kNames.end() ? found->second : excerpt(delimiter);
}

std::shared_ptr<const Container> quoted_lines_container(std::string_view delimiter) {
  return std::make_shared<QuotedLines>(delimiter);
}

}  // namespace crop::internal
