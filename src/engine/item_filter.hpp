// The items that --item and --exclude name, by their ids.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "items/dictionary.hpp"
#include "sketch/sketch_format.hpp"

namespace crop::internal {

class ItemFilter {
 public:
  // Gives each of them an id, which the dictionary must then never forget.
  ItemFilter(const SketchParameters& parameters, Dictionary& dictionary);

  std::span<const ItemId> focus() const { return focus_; }
  std::span<const ItemId> excluded() const { return excluded_; }

  bool is_in_focus(ItemId id) const { return std::ranges::binary_search(focus_, id); }
  bool names(ItemId id) const {
    return is_in_focus(id) || std::ranges::binary_search(excluded_, id);
  }
  // Dictionary::kRefused may stand for any item that it does not name.
  bool lets_through(ItemId a, ItemId b) const { return passes_filter(focus_, excluded_, a, b); }

 private:
  std::vector<ItemId> focus_;  // both sorted
  std::vector<ItemId> excluded_;
};

}  // namespace crop::internal
