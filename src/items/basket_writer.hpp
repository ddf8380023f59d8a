// Where one parsing thread puts its baskets. It drops repeated items and tallies the rest.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "base/region.hpp"
#include "items/dictionary.hpp"

namespace crop::internal {

struct Tally {
  // An item is ignored while its last_basket is this.
  static constexpr std::uint32_t kBlocked = UINT32_MAX;

  std::uint32_t last_basket;
  std::uint32_t count;  // baskets of this round that hold the item
};

// Adding an item, and ending a basket, may throw LimitError.
class alignas(kCacheLine) BasketWriter {
 public:
  static constexpr std::size_t kNumbersAhead = 24;
  static constexpr std::size_t kItemOverrun = 8;

  // A basket may have up to `max_basket` different items.
  BasketWriter(Dictionary& dictionary, std::size_t max_basket);

  // For readers.

  // `item` is UTF-8 and not empty.
  void add(std::string_view item) { add_id(id_of(item)); }
  // The item whose text is `value` in decimal.
  void add_number(std::uint64_t value) { add_id(id_of(value)); }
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
    const auto size = static_cast<std::size_t>(next_ - header_ - 1);
    if (size > max_basket_) throw_too_long();
    *header_ = static_cast<std::uint32_t>(size);
    header_ = next_++;
    ++basket_;
    open_ = false;
  }

  // For the engine.

  // Empties the writer, and makes room for baskets and items that number `words` together.
  void begin_chunk(std::size_t words, bool weighted = false);
  // For each basket its size, then its ids. A basket of blocked items has size 0.
  std::span<const std::uint32_t> words() const { return {words_.data(), header_}; }
  // Parallel to words().
  const double* weights() const { return weights_.data(); }

  std::size_t baskets_in_round() const { return basket_ - 1; }
  // By id. The caller zeroes the tallies it has used, but for blocked items, then begins a round.
  Tally* tallies() const { return tallies_.data(); }
  void begin_round() { basket_ = 1; }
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
  // Free of branches, as repeated and blocked items come at random.
  template <class IdAt>
  void add_each(std::size_t count, IdAt id_at) {
    Tally* const tallies = tallies_.data();
    const auto basket = static_cast<std::uint32_t>(basket_);
    std::uint32_t* next = next_;
    for (std::size_t i = 0; i < count; ++i) {
      const ItemId id = id_at(i);
      Tally& tally = tallies[id];
      const std::uint32_t last = tally.last_basket;
      const bool is_new = last < basket;
      tally.last_basket = std::max(last, basket);
      tally.count += static_cast<std::uint32_t>(is_new);
      *next = id;
      next += static_cast<std::size_t>(is_new);
    }
    next_ = next;
    open_ |= count > 0;
  }
  [[noreturn]] void throw_too_long() const;

  // No member is 32 bits wide, so the compiler knows that storing an id changes none of them.
  Dictionary* dictionary_;
  std::size_t max_basket_;
  std::uint64_t origin_;
  std::uint64_t numbers_end_ = 0;
  std::uint64_t basket_ = 1;
  std::uint32_t* header_ = nullptr;
  std::uint32_t* next_ = nullptr;
  bool open_ = false;
  LazyArray<Tally> tallies_;
  LazyArray<std::uint32_t> words_;
  LazyArray<double> weights_;
};

}  // namespace crop::internal
