// Where one parsing thread puts its baskets. It tallies their items, and drops those that are
// repeated unless their order counts.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "base/region.hpp"
#include "items/dictionary.hpp"
#include "items/place.hpp"

namespace crop::internal {

struct Tally {
  // An item is ignored while its last_basket is this.
  static constexpr std::uint32_t kBlocked = UINT32_MAX;

  std::uint32_t last_basket;
  std::uint32_t count;  // baskets of this round that hold the item; under a window, its places
};

// What is kept of a basket.
struct BasketForm {
  enum class Items : std::uint8_t {
    kSet,
    kFirstAndLast,  // the first and the last Place of each item
    kSequence,      // each Place; that of a blocked item too, as it keeps the others apart
  };
  Items items = Items::kSet;
  // Beside a basket's size stands its weight. Beside an item stands its value, or without values
  // the weight again.
  bool has_weights = false;
  bool has_values = false;
};

// Adding an item, and ending a basket, may throw LimitError.
class alignas(kCacheLine) BasketWriter {
 public:
  static constexpr std::size_t kNumbersAhead = 24;
  static constexpr std::size_t kItemOverrun = 8;
  static constexpr std::uint64_t kMostWeight = 1'000'000'000'000'000;

  // A basket may have up to `max_basket` different items.
  BasketWriter(Dictionary& dictionary, std::size_t max_basket, BasketForm form = {});

  // For readers, who add the items of a basket in their order.

  // `item` is UTF-8 and not empty.
  void add(std::string_view item) { add_id(id_of(item)); }
  // The item whose text is `value` in decimal.
  void add_number(std::uint64_t value) { add_id(id_of(value)); }
  // The place of an item that is left out. Its basket counts, and it keeps the others apart.
  void add_gap() { add_id(Dictionary::kRefused); }
  // The values of an item that comes again in its basket add up. `value` is finite.
  void add_valued(std::string_view item, double value);
  // The basket at hand stands for so many: from 1 to kMostWeight.
  void set_weight(std::uint64_t weight) { weight_ = static_cast<double>(weight); }
  // An entry of a matrix: see row_item() and column_item(). It may come once in a basket.
  void add_weighted(std::uint64_t item, double weight) {
    weights_[static_cast<std::size_t>(next_ - words_.data())] = weight;
    add_number(item);
  }
  // Many items at once, which is faster. First look them all up; then add them, basket by basket.
  // kItemOverrun bytes after each item must be readable.
  void look_up(std::span<const std::string_view> items, ItemId* ids);
  void add_looked_up(std::span<const std::string_view> items, const ItemId* ids) {
    add_each(items.size(), [&](std::size_t i) {
      return ids[i] != Dictionary::kRefused ? ids[i] : id_of(items[i]);
    });
  }
  // Whether add_small_numbers() can take all values up to `largest`.
  bool admit_numbers(std::uint64_t largest);
  // Reads kNumbersAhead values further, as a hint of what comes next.
  void add_small_numbers(std::span<const std::uint32_t> values) {
    const auto origin = static_cast<ItemId>(origin_);
    const Tally* const tallies = &tallies_[origin];
    const std::uint32_t* const ahead = values.data() + kNumbersAhead;
    add_each(values.size(), [&](std::size_t i) {
      __builtin_prefetch(tallies + ahead[i]);
      return origin + values[i];
    });
  }
  // Does nothing if no item was added.
  void end_basket() {
    if (!open_) return;
    if (!is_plain_) [[unlikely]]
      finish_form();
    const auto size = static_cast<std::size_t>(next_ - header_ - 1);
    if (size > max_size_) throw_too_long();
    *header_ = static_cast<std::uint32_t>(size);
    header_ = next_++;
    ++basket_;
    open_ = false;
  }

  // For the engine.

  // Empties the writer, and makes room for baskets and items that number `words` together.
  void begin_chunk(std::size_t words);
  // A place that is repeated from the basket's last piece. An empty name is one that was refused.
  void add_again(std::string_view item);
  // Puts such places before those of the chunk's one basket.
  void continue_from(std::span<const std::string> items);
  // For each basket its size, then its ids. A basket of blocked items has size 0.
  std::span<const std::uint32_t> words() const { return {words_.data(), header_}; }
  // Parallel to words().
  const double* weights() const { return weights_.data(); }

  std::size_t baskets_in_round() const { return basket_ - 1 - backward_walks_; }
  // By id. The caller zeroes the tallies it has used, but for blocked items, then begins a round.
  Tally* tallies() const { return tallies_.data(); }
  void begin_round() {
    basket_ = 1;
    backward_walks_ = 0;
  }
  // Above every id that was ever added.
  ItemId id_end() const { return static_cast<ItemId>(origin_ + numbers_end_); }

 private:
  ItemId id_of(std::uint64_t value) {
    if (value < numbers_end_) [[likely]] {
      return static_cast<ItemId>(origin_ + value);
    }
    return id_of_large(value);
  }
  ItemId id_of(std::string_view item);
  ItemId id_of_large(std::uint64_t value);

  void add_id(ItemId id) {
    add_each(1, [&](std::size_t /*index*/) { return id; });
  }
  // Without the branch, each store would wait for a tally, and hold up the next.
  template <class IdAt>
  void add_each(std::size_t count, IdAt id_at) {
    if (form_.items != BasketForm::Items::kSet) [[unlikely]] {
      for (std::size_t i = 0; i < count; ++i) add_place(id_at(i));
      return;
    }
    Tally* const tallies = tallies_.data();
    const auto basket = static_cast<std::uint32_t>(basket_);
    std::uint32_t* next = next_;
    for (std::size_t i = 0; i < count; ++i) {
      const ItemId id = id_at(i);
      Tally& tally = tallies[id];
      // A new page that is read before it is written is mapped twice, which interrupts all threads.
      ++tally.count;
      std::atomic_signal_fence(std::memory_order_seq_cst);
      if (tally.last_basket >= basket) [[unlikely]] {
        --tally.count;
        continue;
      }
      tally.last_basket = basket;
      *next++ = id;
    }
    next_ = next;
    open_ |= count > 0;
  }
  void add_place(ItemId id) {
    Tally& tally = tallies_[id];
    const auto basket = static_cast<std::uint32_t>(basket_);
    const bool is_blocked = tally.last_basket == Tally::kBlocked;
    const bool keeps_all = form_.items == BasketForm::Items::kSequence;
    const bool is_new = keeps_all || tally.last_basket < basket;
    tally.last_basket = std::max(tally.last_basket, basket);
    tally.count += static_cast<std::uint32_t>(is_new && !is_blocked);
    *next_ = id | (is_new ? 0 : kAgain);
    next_ += static_cast<std::size_t>(keeps_all || !is_blocked);
    open_ = true;
  }
  void finish_form();
  void keep_first_and_last();
  [[noreturn]] void throw_too_long() const;

  // No member is 32 bits wide, so the compiler knows that storing an id changes none of them.
  Dictionary* dictionary_;
  std::size_t max_basket_;
  std::size_t max_size_;
  BasketForm form_;
  bool is_plain_;
  double weight_ = 1;
  std::uint64_t origin_;
  std::uint64_t numbers_end_ = 0;
  std::uint64_t basket_ = 1;
  std::uint64_t backward_walks_ = 0;
  std::uint32_t* header_ = nullptr;
  std::uint32_t* next_ = nullptr;
  bool open_ = false;
  LazyArray<Tally> tallies_;
  LazyArray<std::uint32_t> words_;
  LazyArray<double> weights_;
  LazyArray<std::uint32_t> value_places_;  // by id: where in the words its value is
};

}  // namespace crop::internal
