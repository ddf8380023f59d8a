#include "input/detection/list_shape.hpp"

#include <algorithm>
#include <unordered_map>

#include "input/detection/thresholds.hpp"
#include "input/rows/list_cell.hpp"
#include "input/rows/pieces.hpp"
#include "input/text/lines.hpp"

namespace crop::internal::detection {
namespace {

using Cells = std::span<const std::string_view>;

std::size_t count_with(Cells cells, char byte) {
  return std::ranges::count_if(cells, [&](auto cell) { return cell.find(byte) < cell.size(); });
}

// The separator that most cells have. Names hold commas more often than the others.
std::optional<char> commonest_separator(Cells cells) {
  const auto score = [&](char mark) { return count_with(cells, mark) * (mark == ',' ? 1 : 3); };
  const char best = *std::ranges::max_element(kListSeparators, {}, score);
  return score(best) > 0 ? std::optional(best) : std::nullopt;
}

bool holds_records(std::string_view cell) {
  if (!cell.starts_with('[') && !cell.starts_with('{')) return false;
  const std::size_t start = std::min(cell.find_first_not_of("[{"), cell.size());
  const std::size_t key = quoted_size(cell.substr(start));
  return cell.starts_with("[{") || (key > 0 && cell.substr(start + key).starts_with(':'));
}

}  // namespace

bool may_be_list(std::string_view cell) {
  return std::ranges::any_of(cell, [](char byte) {
    return byte == '|' || byte == ';' || byte == ',' || byte == ']' || byte == '}' || byte == ')';
  });
}

ListShape list_shape(Cells cells, std::optional<char> separator) {
  if (std::ranges::any_of(cells, holds_records)) return {};
  if (!separator) separator = commonest_separator(cells);
  const std::size_t bracketed =
      std::ranges::count_if(cells, [](auto cell) { return list_body(cell).has_value(); });
  // "[CLS]" may be a name.
  if (exceeds(bracketed, kHalf, cells.size()) &&
      (separator || count_with(cells, ' ') + count_with(cells, '\'') + count_with(cells, '"') > 0 ||
       std::ranges::count(cells, 2U, &std::string_view::size) > 0))
    return {Sign::kFirm};
  if (!separator || !reaches(count_with(cells, *separator), kSome, cells.size())) return {};
  struct Sight {
    std::string_view cell;
    bool was_in_front;
  };
  std::unordered_map<std::string_view, Sight> first_sights;
  std::size_t parts = 0;
  std::size_t wordy = 0;
  std::size_t counted = 0;
  std::size_t recurring = 0;
  std::size_t moved = 0;
  for (const std::string_view cell : cells) {
    for (std::string_view rest = cell; !rest.empty() && parts < kSampledListItems;) {
      const bool is_in_front = rest.size() == cell.size();
      const std::size_t size = std::min(rest.find(*separator), rest.size());
      const std::string_view part = trim(rest.substr(0, size));
      rest.remove_prefix(std::min(size + 1, rest.size()));
      if (part.empty()) continue;
      ++parts;
      wordy += std::ranges::count(part, ' ') >= std::ptrdiff_t{kSpacesInProse};
      counted +=
          (is_digit(part.front()) || is_digit(part.back())) && without_quantity(part) != part;
      const Sight& first = first_sights.try_emplace(part, Sight{cell, is_in_front}).first->second;
      recurring += first.cell != cell;
      moved += first.was_in_front != is_in_front;
    }
  }
  if (parts > 0 && reaches(counted, kMostly, parts)) return {Sign::kFirm, separator, true};
  if (exceeds(wordy, kSome, parts)) return {};
  if (recurring == 0 || !reaches(recurring, kStrays, parts)) return {Sign::kSplits, separator};
  return {moved > 0 && reaches(moved, kSome, recurring) ? Sign::kFirm : Sign::kRecurs, separator};
}

ListShape shape_of_known_lists(Cells cells) {
  if (const auto separator = commonest_separator(cells)) return {Sign::kSplits, separator};
  for (const char mark : std::string_view("\n\t")) {
    if (count_with(cells, mark) > 0)
      return {Sign::kSplits, mark, list_shape(cells, mark).has_quantities};
  }
  const ListShape words = list_shape(cells, ' ');
  return words.sign == Sign::kFirm ? words : ListShape();
}

}  // namespace crop::internal::detection
