// Whether the cells of a column are lists, and what separates their items.
#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace crop::internal::detection {

struct ListShape {
  enum class Sign {
    kNone,
    kSplits,  // many cells have the separator, as "nuts, salted" has too
    kRecurs,  // and their parts recur in other cells
    kFirm     // in any position, as only items do; or the cells are in brackets, or have quantities
  };

  Sign sign = Sign::kNone;
  std::optional<char> separator = {};  // none in brackets, where each cell tells its own
  bool has_quantities = false;         // as in "2× Tea"
};

using Sign = ListShape::Sign;

// A quick test of one cell.
bool may_be_list(std::string_view cell);
// For the cells of a column that have text. Spaces are tried only if they are the `separator`.
ListShape list_shape(std::span<const std::string_view> cells, std::optional<char> separator = {});
// For a column that is known to hold lists, though its shape is not firm.
ListShape shape_of_known_lists(std::span<const std::string_view> cells);

}  // namespace crop::internal::detection
