// Where one parsing thread puts its baskets. It drops the items that are repeated, unless their
// order counts. Its memory follows the chunk, and not the number of items.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/region.hpp"
#include "items/dictionary.hpp"
#include "items/place.hpp"
#include "items/stretch.hpp"

namespace crop::internal {

// What is kept of a basket.
struct BasketForm {
  enum class Items : std::uint8_t {
    kSet,
    kFirstAndLast,  // the first and the last Place of each item
    kSequence,      // each Place
    kTimed,         // each Place with its span of time: see kStarts
  };
  Items items = Items::kSet;
  // Beside a basket's size stands its weight. Beside an item stands its value, or without values
  // the weight again.
  bool has_weights = false;
  bool has_values = false;
  bool has_times = false;  // of the baskets
  // For kTimed: an item meets those that are at most so much later, and unless this is directed,
  // those at its own time and as much earlier.
  Duration within = 0;
  bool is_directed = false;
};

// Adding an item, and ending a basket, may throw LimitError.
class alignas(kCacheLine) BasketWriter {
 public:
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
  void add_gap() {
    if (form_.items == BasketForm::Items::kSequence) *next_++ = kGap;
    open_ = true;
  }
  // The values of an item that comes again in its basket add up, with one rounding. `value` is
  // finite.
  void add_valued(std::string_view item, double value);
  // The basket at hand stands for so many: from 1 to kMostWeight.
  void set_weight(std::uint64_t weight) { weight_ = static_cast<double>(weight); }
  // Of the items that follow. It never falls within a basket, whose own time is the last.
  void set_time(Instant time) { time_ = time; }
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
  void add_small_numbers(std::span<const std::uint32_t> values) {
    const auto origin = static_cast<ItemId>(origin_);
    add_each(values.size(), [&](std::size_t i) { return origin + values[i]; });
  }

  // Adds the baskets that lie between each two of `ends`, and ends them; or else does nothing, and
  // leaves them to be added one by one. None may be open. For ids, `base` is 0.
  bool try_whole_baskets(std::span<const std::uint32_t> values, ItemId base,
                         std::span<const std::uint32_t> ends);
  ItemId origin() const { return static_cast<ItemId>(origin_); }

  // Does nothing if no item was added.
  void end_basket() {
    if (!open_) return;
    if (!is_plain_) [[unlikely]]
      finish_form();
    const auto size = static_cast<std::size_t>(next_ - header_ - 1);
    if (size > max_size_) throw_too_long();
    *header_ = static_cast<std::uint32_t>(size);
    header_ = next_++;
    ++baskets_;
    if (!crowded_.empty()) [[unlikely]] {
      crowded_ = {};
    }
    open_ = false;
  }

  // For the engine.

  // Empties the writer, and makes room for baskets and items that number `words` together.
  void begin_chunk(std::size_t words);
  // A place of a basket's last piece. Ids may not last, so it has its name if it has one.
  struct EarlierPlace {
    std::string name;
    ItemId id;
  };
  // Puts such places before those of the chunk's one basket.
  void continue_from(std::span<const EarlierPlace> places);

  // For each basket its size, then its ids. A basket of gaps alone may have size 0.
  std::span<const std::uint32_t> words() const { return {words_.data(), header_}; }
  // Parallel to words().
  const double* weights() const { return weights_.data(); }
  // One for each basket, if the form has times.
  std::span<const Instant> times() const { return times_; }
  std::size_t baskets_in_chunk() const { return baskets_; }

  // Of all repeated values that it has added up: whether any was no whole number; and where such
  // values have cancelled, how far their sum may be from that of the decimals that they stand for.
  bool has_summed_fractions() const { return has_summed_fractions_; }
  double slack() const { return slack_; }
  // Above every id that was ever added.
  ItemId id_end() const { return static_cast<ItemId>(origin_ + numbers_end_); }

 private:
  static constexpr std::size_t kMarks = 1 << 16;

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
  template <class IdAt>
  void add_each(std::size_t count, IdAt id_at) {
    open_ |= count > 0;
    if (form_.items != BasketForm::Items::kSet) [[unlikely]] {
      for (std::size_t i = 0; i < count; ++i) add_place(id_at(i));
      return;
    }
    std::uint32_t* const marks = marks_.data();
    const std::uint32_t basket = mark_of(header_);
    std::uint32_t* next = next_;
    std::uint32_t next_mark = mark_of(next);
    for (std::size_t i = 0; i < count; ++i) {
      const ItemId id = id_at(i);
      std::uint32_t* mark = &marks[id % kMarks];
      if (*mark > basket) [[unlikely]] {
        if (*(mark = &last_mark_of(id)) > basket) continue;
      }
      *mark = next_mark++;
      *next++ = id;
    }
    next_ = next;
  }

  void add_place(ItemId id) {
    if (form_.items == BasketForm::Items::kSequence) {
      *next_++ = id;
    } else if (form_.items == BasketForm::Items::kTimed) {
      add_timed(id);
    } else {
      add_first_or_last(id);
    }
  }
  void add_first_or_last(ItemId id);
  void add_timed(ItemId id);

  // A mark stands for a word, and rises from chunk to chunk.
  std::uint32_t mark_of(const std::uint32_t* word) const {
    return static_cast<std::uint32_t>(first_mark_ + static_cast<std::size_t>(word - words_.data()));
  }
  Place& word_at(std::uint32_t mark) const { return words_[mark - first_mark_]; }
  // Of the item's last place. It is above the mark of the header if that is in this basket.
  std::uint32_t& last_mark_of(ItemId id) {
    std::uint32_t& mark = marks_[id % kMarks];
    const bool is_own = mark <= mark_of(header_) || (word_at(mark) & kItemOfPlace) == id;
    return is_own ? mark : crowded_[id];
  }

  bool may_have_repeats(std::span<const ItemId> ids, std::span<const std::uint32_t> ends);
  void finish_form();
  void put_spans_of_time();
  void sum_repeats();
  [[noreturn]] void throw_too_long() const;

  // No member is 32 bits wide, so the compiler knows that storing an id changes none of them.
  Dictionary* dictionary_;
  std::size_t max_basket_;
  std::size_t max_size_;
  BasketForm form_;
  bool is_plain_;
  double weight_ = 1;
  Instant time_ = 0;
  std::uint64_t origin_;
  std::uint64_t numbers_end_ = 0;
  std::size_t baskets_ = 0;
  std::size_t first_mark_ = 0;
  std::uint32_t* header_ = nullptr;
  std::uint32_t* next_ = nullptr;
  bool open_ = false;
  LazyArray<std::uint32_t> words_;
  LazyArray<double> weights_;
  LazyArray<std::uint32_t> marks_{kMarks};   // by the last bits of an id
  LazyArray<std::uint16_t> stamps_{kMarks};  // the same: a number for its last whole basket
  std::uint16_t stamp_ = 0;
  std::size_t tries_to_skip_ = 0;
  // For an item whose last bits another of this basket has too.
  std::unordered_map<ItemId, std::uint32_t> crowded_;
  std::vector<std::pair<std::uint32_t, double>>
      repeats_;  // the index of a word, and a further value
  std::vector<Instant> times_;
  std::vector<std::pair<Instant, Place>> timed_;  // the basket at hand
  bool has_summed_fractions_ = false;
  double slack_ = 0;
};

}  // namespace crop::internal
