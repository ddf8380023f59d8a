// A cell of text that holds several items: "a|b", or a list as JSON, Python, R or SQL write it.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>

#include "input/rows/pieces.hpp"

namespace crop::internal {

// In the order in which a cell that has several is taken to mean them.
inline constexpr std::string_view kListSeparators = "|;,";

// What stands between the brackets of "[a, b]", "{a,b}", "('a', 'b')" or "c(1, 2)".
std::optional<std::string_view> list_body(std::string_view cell);

// "Tea" of "2× Tea", "2 x Tea" or "Tea × 2"; any other item as it is.
std::string_view without_quantity(std::string_view item);

// How the lists of one column are written.
struct ListStyle {
  std::optional<char> separator;  // if none, each cell tells its own
  bool has_quantities = false;
};

class ListSplitter {
 public:
  using Visit = std::function<void(std::string_view)>;

  // Visits the elements that are not empty, those of inner lists too. Throws RowError for a list of
  // records, or one that is nested too deeply.
  void split(std::string_view cell, const ListStyle& style, const Visit& visit);

 private:
  static constexpr std::size_t kDeepest = 8;

  void split_body(std::string_view body, std::optional<char> separator, std::size_t depth,
                  const Visit& visit);

  std::array<PieceSplitter, kDeepest> splitters_;
};

}  // namespace crop::internal
