#include "input/detection/column_names.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "base/ascii.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

using Words = std::span<const std::string_view>;

constexpr auto kBasketWords = std::to_array<std::string_view>(
    {"basket", "bill",        "cart",     "customer", "doc",  "document", "invoice",
     "member", "order",       "purchase", "receipt",  "sale", "session",  "ticket",
     "trans",  "transaction", "tx",       "txn",      "user", "visit"});
constexpr auto kIdEndings =
    std::to_array<std::string_view>({"code", "id", "key", "no", "nr", "num", "number", "ref"});
constexpr auto kItemWords =
    std::to_array<std::string_view>({"article", "description", "item", "movie", "page", "product",
                                     "sku", "stock", "tag", "term", "word"});
constexpr auto kItemEndings =
    std::to_array<std::string_view>({"", "description", "name", "s", "title"});

// In lower case, without spaces and punctuation.
std::string bare(std::string_view cell) {
  std::string name;
  for (const char byte : cell) {
    if (std::string_view(" _-.#()").find(byte) == std::string_view::npos) name += to_lower(byte);
  }
  return name;
}

bool is_among(std::string_view name, Words words) {
  return std::find(words.begin(), words.end(), name) != words.end();
}

bool is_compound(std::string_view name, Words stems, Words endings) {
  return std::any_of(stems.begin(), stems.end(), [&](std::string_view stem) {
    return name.starts_with(stem) && is_among(name.substr(stem.size()), endings);
  });
}

}  // namespace

bool names_basket(std::string_view cell) {
  return names_id(cell) || is_among(bare(cell), kBasketWords);
}

bool names_id(std::string_view cell) {
  const std::string name = bare(cell);
  return name == "id" || name == "tid" || is_compound(name, kBasketWords, kIdEndings);
}

bool names_item(std::string_view cell) {
  const std::string name = bare(cell);
  return is_compound(name, kItemWords, kItemEndings) || is_compound(name, kItemWords, kIdEndings);
}

bool ends_in_numbered_names(const SampleRow& row) {
  constexpr std::size_t kMostOtherColumns = 3;
  const auto split = [&](std::size_t column) {
    const std::string_view cell = row.cells[column];
    const std::size_t digits = cell.find_last_not_of("0123456789") + 1;
    return std::pair(cell.substr(0, digits), canonical_number(cell.substr(digits)));
  };
  if (row.reach < 2) return false;
  std::size_t first = row.reach - 1;
  for (; first > 0; --first) {
    const auto [stem, number] = split(first);
    const auto [stem_before, number_before] = split(first - 1);
    if (!number || !number_before || stem != stem_before || *number != *number_before + 1) break;
  }
  return first + 1 < row.reach && first <= kMostOtherColumns && split(first).second <= 1;
}

std::optional<std::size_t> find_column(const SampleRow& header, std::string_view name) {
  const auto& cells = header.cells;
  auto found = std::find(cells.begin(), cells.end(), trim(name));
  if (const std::string wanted = bare(name); found == cells.end() && !wanted.empty()) {
    found = std::find_if(cells.begin(), cells.end(),
                         [&](std::string_view cell) { return bare(cell) == wanted; });
  }
  if (found == cells.end()) return std::nullopt;
  return found - cells.begin();
}

std::string list_columns(const SampleRow& header) {
  constexpr std::size_t kMost = 12;
  std::string list;
  for (std::size_t column = 0; column < std::min(header.reach, kMost); ++column) {
    list += (column > 0 ? ", " : "") + excerpt(header.cells[column]);
  }
  return header.reach > kMost ? list + ", ..." : list;
}

}  // namespace crop::internal
