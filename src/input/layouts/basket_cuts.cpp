#include "input/layouts/basket_cuts.hpp"

#include <algorithm>
#include <cstdint>

#include "input/containers/csv.hpp"

namespace crop::internal {
namespace {

// A separator stays with the later piece, so that no word there is taken for the start of a line.
std::size_t before_last_word(std::string_view text) {
  text = text.substr(0, trim(text).end() - text.begin());
  while (!text.empty() && !is_space(text.back())) text.remove_suffix(1);
  return trim(text).empty() ? 0 : text.size() - 1;
}

// Chinese has no spaces, but each of its characters is a word.
std::size_t before_last_ideograph(std::string_view text) {
  for (std::size_t end = text.size(); end > 3; --end) {
    const auto lead = static_cast<std::uint8_t>(text[end - 3]);
    if (lead >= 0xE5 && lead <= 0xE9 && (text[end - 2] & 0xC0) == 0x80 &&
        (text[end - 1] & 0xC0) == 0x80) {
      return end - 3;
    }
  }
  return 0;
}

// An empty line at the start of the later piece would not end the block.
std::size_t before_last_whole_line(std::string_view text) {
  const std::size_t last_end = text.find_last_of("\r\n");
  if (last_end == std::string_view::npos) return 0;
  const std::string_view lines = trim(text.substr(0, last_end));
  const std::size_t end = lines.find_last_of("\r\n");
  return end == std::string_view::npos ? 0 : lines.begin() - text.begin() + end + 1;
}

// Comments and SPMF's totals reach to the end of the line, and so are never cut.
template <class Cut>
std::size_t cut_among_numbers(std::string_view text, const FileLayout& layout, Cut cut) {
  const auto starts_plainly = [](std::string_view part) {
    part = trim(part);
    return !part.empty() && !starts_comment(part.front()) && (part.front() & 0x80) == 0;
  };
  if (!starts_plainly(text)) return 0;
  if (layout.dialect != SpmfDialect::kNone) text = text.substr(0, text.find_first_of(":|"));
  std::size_t size = cut(text);
  const auto is_in_brackets = [&](std::size_t place) {
    const std::size_t last = text.find_last_of("([<)]>", place);
    return last != std::string_view::npos &&
           std::string_view("([<").find(text[last]) != std::string_view::npos;
  };
  while (size > 0 && (!starts_plainly(text.substr(size)) ||
                      (layout.dialect == SpmfDialect::kInline && is_in_brackets(size))))
    size = cut(text.substr(0, size));
  return size;
}

}  // namespace

std::size_t size_of_piece(std::string_view text, const FileLayout& layout) {
  if (layout.format == InputFormat::kBlocks) return before_last_whole_line(text);
  if (layout.format == InputFormat::kText) {
    const std::size_t size = before_last_word(text);
    return size > 0 ? size : before_last_ideograph(text);
  }
  const Dialect* const dialect = layout.container ? layout.container->dialect() : nullptr;
  // A later piece has lost count of the columns, and must not pass for a copy of the header.
  const bool is_all_items = layout.format == InputFormat::kBaskets && dialect != nullptr &&
                            dialect->separator.size() == 1 && layout.fill_down.empty() &&
                            layout.ignored.is_empty() && layout.conditions.empty() &&
                            !layout.header_row.starts_with(dialect->separator);
  if (layout.format != InputFormat::kFimi && !is_all_items) return 0;
  const auto cut = [&](std::string_view part) {
    if (dialect == nullptr) return before_last_word(part);
    const std::size_t size = before_last_cell(part, *dialect);
    return layout.header_row.starts_with(part.substr(0, size)) ? 0 : size;
  };
  return layout.numeric ? cut_among_numbers(text, layout, cut) : cut(text);
}

}  // namespace crop::internal
