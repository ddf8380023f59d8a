// Turns fragments, which come basket by basket and in order of rank, into packed baskets. It cuts
// sessions where the form has a gap.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "base/exact_sum.hpp"
#include "input/grouping/block_store.hpp"
#include "input/grouping/fragments.hpp"
#include "input/grouping/row_thinner.hpp"

namespace crop::internal {

// Two rows of one basket that give it different weights, or whose order depends on how their dates
// are read.
struct Clash {
  struct Row {
    std::string place;  // see Stamp::place()
    std::uint64_t weight = 0;
    std::uint32_t file = 0;
    std::string line;
  };
  std::string key;
  Row first;         // of the basket
  Row other;         // the first to disagree
  std::string date;  // of the other, unless it is the weights that clash

  void keep_if_earliest(std::optional<Clash>& earliest) const {
    if (!earliest || other.place < earliest->other.place) earliest = *this;
  }
};

// One for each thread.
class BasketPacker {
 public:
  BasketPacker(const LongForm& form, std::size_t max_basket_bytes)
      : form_(form), max_basket_bytes_(max_basket_bytes), thinner_(form.within, form.keeps_order) {}

  // A basket that `is_huge`, and cannot come in pieces, keeps only what counts of its repeats: the
  // first and the last place of each item, and the sum of its values. Under --within
  // it is thinned. Throws LimitError.
  void add(Fragment fragment, bool is_huge, ChainWriter& baskets);
  // Ends the basket at hand. A fragment with another key does that too.
  void end_basket(ChainWriter& baskets);

  // The earliest in the input.
  const std::optional<Clash>& clash() const { return clash_; }

 private:
  struct Repeats {
    std::uint64_t first;
    std::uint64_t last;
    ExactSum values = {};
  };

  void add_item(std::string_view item, double value, bool is_huge, ChainWriter& baskets);
  void end_session(ChainWriter& baskets);
  void compare_weight(const Stamp& stamp);
  void compare_dates(const Stamp& stamp);
  void condense(std::string_view item, double value);
  void write_condensed(ChainWriter& baskets);
  void write_item(std::string_view item, double value, ChainWriter& baskets);
  void end_record(std::uint32_t flag, ChainWriter& baskets);

  LongForm form_;
  std::size_t max_basket_bytes_;
  std::optional<Clash> clash_;

  // Of the basket at hand.
  Clash rows_;  // the key is empty between baskets
  std::uint64_t weight_ = 1;
  Instant time_ = 0;         // of the last row
  std::uint64_t place_ = 0;  // the same
  std::size_t bytes_ = 0;    // written
  std::string record_;
  bool has_gone_on_ = false;  // from an earlier record
  std::string last_rank_;
  std::string last_rivals_;
  Clash::Row last_dated_;  // the row of those rivals
  std::map<std::string, Repeats, std::less<>> condensed_;
  std::size_t condensed_bytes_ = 0;
  std::uint64_t places_ = 0;
  RowThinner thinner_;
};

}  // namespace crop::internal
