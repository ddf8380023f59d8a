#include "input/detection/list_shape.hpp"

#include <algorithm>
#include <unordered_map>

#include "input/rows/list_cell.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

std::size_t count_cells_with(std::span<const std::string_view> cells, char byte) {
  return std::ranges::count_if(
      cells, [&](std::string_view cell) { return cell.find(byte) != std::string_view::npos; });
}

// The separator that most cells have. Names hold commas more often than the others.
std::optional<char> commonest_separator(std::span<const std::string_view> cells) {
  std::optional<char> best;
  std::size_t best_score = 0;
  for (const char separator : kListSeparators) {
    const std::size_t score = count_cells_with(cells, separator) * (separator == ',' ? 1 : 3);
    if (score > best_score) std::tie(best, best_score) = std::pair(separator, score);
  }
  return best;
}

bool is_bracketed_items(std::string_view cell) {
  std::string_view body = list_body(cell).value_or("{");
  while (body.starts_with('[')) body.remove_prefix(1);
  return !body.starts_with('{') && !body.substr(quoted_size(body)).starts_with(':');
}

}  // namespace

ListShape list_shape(std::span<const std::string_view> cells, std::optional<char> separator) {
  constexpr std::ptrdiff_t kMostSpacesInItem = 6;
  constexpr std::size_t kMostParts = 4000;
  const auto bracketed = static_cast<std::size_t>(std::ranges::count_if(cells, is_bracketed_items));
  if (!separator) separator = commonest_separator(cells);
  // "[CLS]" may be a name.
  const auto is_quoted_or_empty = [](std::string_view cell) {
    return cell.size() == 2 || cell.find_first_of("'\"") != std::string_view::npos;
  };
  if (2 * bracketed > cells.size() && (separator || count_cells_with(cells, ' ') > 0 ||
                                       std::ranges::any_of(cells, is_quoted_or_empty))) {
    return {ListShape::Sign::kFirm, std::nullopt};
  }
  if (!separator || 10 * count_cells_with(cells, *separator) < cells.size() ||
      std::ranges::any_of(cells, [](std::string_view cell) {
        return cell.starts_with("[{") || cell.starts_with("{'") || cell.starts_with("{\"");
      })) {
    return {};
  }
  struct FirstSight {
    std::string_view cell;
    bool was_in_front;
  };
  std::unordered_map<std::string_view, FirstSight> sights;
  std::size_t parts = 0;
  std::size_t wordy = 0;
  std::size_t recurring = 0;
  std::size_t moved = 0;
  for (const std::string_view cell : cells) {
    for (std::string_view rest = cell; !rest.empty() && parts < kMostParts;) {
      const bool is_in_front = rest.size() == cell.size();
      const std::size_t size = std::min(rest.find(*separator), rest.size());
      const std::string_view part = trim(rest.substr(0, size));
      rest.remove_prefix(std::min(size + 1, rest.size()));
      if (part.empty()) continue;
      ++parts;
      wordy += std::ranges::count(part, ' ') > kMostSpacesInItem ? 1 : 0;
      const FirstSight& first =
          sights.try_emplace(part, FirstSight{cell, is_in_front}).first->second;
      recurring += first.cell != cell ? 1 : 0;
      moved += first.was_in_front != is_in_front ? 1 : 0;
    }
  }
  if (10 * wordy > parts) return {};
  if (recurring == 0 || 20 * recurring < parts) return {ListShape::Sign::kSplits, separator};
  return {moved > 0 && 10 * moved >= recurring ? ListShape::Sign::kFirm : ListShape::Sign::kRecurs,
          separator};
}

std::optional<char> list_separator_of(std::span<const std::string_view> cells) {
  if (std::ranges::any_of(cells, is_bracketed_items) &&
      list_shape(cells).sign == ListShape::Sign::kFirm && !list_shape(cells).separator) {
    return std::nullopt;
  }
  if (const std::optional<char> separator = commonest_separator(cells)) return separator;
  if (count_cells_with(cells, '\n') > 0) return '\n';
  if (count_cells_with(cells, '\t') > 0) return '\t';
  return list_shape(cells, ' ').sign == ListShape::Sign::kFirm ? std::optional(' ') : std::nullopt;
}

}  // namespace crop::internal
