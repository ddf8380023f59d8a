// Under --within a basket is counted whole, so it must fit in memory. One with very many rows has
// mostly pairs that it has had before. This keeps the rows that show a pair, or an item, first.
#pragma once

#include <array>
#include <bitset>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "items/stretch.hpp"

namespace crop::internal {

class RowThinner {
 public:
  RowThinner(Duration within, bool is_directed) : within_(within), is_directed_(is_directed) {}

  // Rows come in order of time.
  void add(std::string_view item, Instant time);
  // What the rows that it keeps will take when they are packed.
  std::size_t bytes() const { return text_.size() + kept_.size() * sizeof(Instant); }
  // Visits those in order, the last row among them, and starts anew. There must be some.
  void finish(const std::function<void(std::string_view, Instant)>& visit);

 private:
  // It follows so many items. All others count as one more, whose rows are always kept.
  static constexpr std::size_t kItems = 1024;

  struct Row {
    Instant time = kEarliest;
    bool is_kept = false;
  };
  struct Item {
    std::string_view name;
    std::array<Row, 2> rows;  // its latest, and the latest that is earlier
    std::bitset<kItems + 1> has_followed;
  };
  struct Kept {
    Instant time;
    std::uint32_t offset;  // in text_
    std::uint32_t size;
  };

  void keep(std::string_view item, Row& row);

  Duration within_;
  bool is_directed_;
  std::map<std::string, std::size_t, std::less<>> indices_;
  std::vector<Item> items_;
  std::size_t last_ = 0;  // the item of the last row
  std::vector<Kept> kept_;
  std::string text_;
};

}  // namespace crop::internal
