// Counts the items that occur, by the filters that they pass, and so the pairs that can be tested.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "engine/settings.hpp"
#include "items/marked_items.hpp"

namespace crop::internal {

class ItemCensus {
 public:
  explicit ItemCensus(const Settings& settings) : settings_(settings) {}

  // Otherwise any name will do.
  bool needs_names() const {
    return settings_.question.across || !settings_.parameters.focus.empty();
  }
  void add(std::string_view name, double total) {
    const auto& focus = settings_.parameters.focus;
    const std::size_t column = is_of_second_column(name) ? 1 : 0;
    ++items_[column];
    if (!focus.empty() && !std::ranges::binary_search(focus, name)) ++out_of_focus_[column];
    sum_of_totals_ += total;
  }

  std::uint64_t pairs() const { return pairs_among(items_) - pairs_among(out_of_focus_); }
  // That may list their partners.
  std::uint64_t first_items() const { return items_[0] - out_of_focus_[0]; }
  double sum_of_totals() const { return sum_of_totals_; }

 private:
  using ByColumn = std::array<std::uint64_t, 2>;

  std::uint64_t pairs_among(const ByColumn& items) const {
    return settings_.question.across ? items[0] * items[1] : items[0] * (items[0] - 1) / 2;
  }

  const Settings& settings_;
  ByColumn items_{};
  ByColumn out_of_focus_{};
  double sum_of_totals_ = 0;
};

}  // namespace crop::internal
