// Turns stamped fragments, which come basket by basket and in order of rank, into packed text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "input/grouping/block_store.hpp"
#include "input/grouping/fragments.hpp"

namespace crop::internal {

// Two rows of one basket that give it different weights.
struct WeightClash {
  struct Row {
    std::string place;  // see Stamp::place()
    std::uint64_t weight = 0;
    std::uint32_t file = 0;
    std::string line;
  };
  std::string key;
  Row first;  // of the basket
  Row other;  // the first to disagree

  bool comes_before(const std::optional<WeightClash>& rival) const {
    return !rival || other.place < rival->other.place;
  }
};

// One for each thread.
class BasketPacker {
 public:
  BasketPacker(const LongForm& form, std::size_t max_basket_bytes)
      : form_(form), max_basket_bytes_(max_basket_bytes) {}

  // A basket that `is_huge`, and cannot come in pieces, keeps only what counts of its repeats: the
  // first and the last place of each item, and the sum of its values. Throws LimitError.
  void add(Fragment fragment, bool is_huge, ChainWriter& baskets);
  // Ends the basket at hand. A fragment with another key does that too.
  void end_basket(ChainWriter& baskets);

  // The earliest in the input.
  const std::optional<WeightClash>& clash() const { return clash_; }

 private:
  struct Repeats {
    std::uint64_t first;
    std::uint64_t last;
    double value;
  };

  void compare_weight(const Stamp& stamp);
  void condense(std::string_view item, double value);
  void write_condensed(ChainWriter& baskets);
  void write_item(std::string_view item, double value, ChainWriter& baskets) const;

  LongForm form_;
  std::size_t max_basket_bytes_;
  std::optional<WeightClash> clash_;

  // Of the basket at hand.
  WeightClash rows_;  // the key is empty between baskets
  bool is_skipped_ = false;
  std::map<std::string, Repeats, std::less<>> condensed_;
  std::size_t condensed_bytes_ = 0;
  std::uint64_t places_ = 0;
};

// For LimitError.
std::string too_many_items(std::string_view key);

}  // namespace crop::internal
