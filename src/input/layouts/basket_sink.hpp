// Where every parser puts its baskets. It passes them on to the engine's writer, after --max-basket
// and --only-file, and watches for the items that options name.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "input/findings.hpp"
#include "input/rows/item_names.hpp"
#include "input/rows/name_watch.hpp"
#include "items/basket_writer.hpp"

namespace crop::internal {

struct BasketRules {
  std::optional<std::uint64_t> most_items;
  bool counts_repeats = false;  // towards that limit
  std::optional<ItemNames> only;
  std::atomic<bool> has_kept_any = false;  // of those
  NameWatch watch;
};

// One for each chunk. The methods are those of BasketWriter.
class BasketSink {
 public:
  using Ends = std::span<const std::uint32_t>;

  BasketSink(BasketWriter& writer, BasketRules& rules, ChunkFindings& findings)
      : writer_(writer),
        rules_(rules),
        findings_(findings),
        holds_back_(rules.most_items || rules.only) {}

  void add(std::string_view item, std::optional<double> value = std::nullopt);
  void set_weight(std::uint64_t weight) { weight_ = weight; }
  void end_basket();
  std::size_t baskets_in_chunk() const { return writer_.baskets_in_chunk(); }

  // These two add many items at once, and end a basket at each of `ends`; the last stays open. On a
  // LimitError they call fail(index of the basket, cause), which must throw.

  // BasketWriter::kItemOverrun bytes after each item must be readable. `ids` is room for as many.
  template <class Fail>
  void write_items(std::span<const std::string_view> items, ItemId* ids, Ends ends, Fail fail) {
    if (holds_back_) {
      const auto hold = [&](std::size_t from, std::size_t to) {
        for (; from < to; ++from) add(items[from]);
      };
      return write(items.size(), ends, hold, *this, fail);
    }
    rules_.watch.see(items);
    writer_.look_up(items, ids);
    const auto pass = [&writer = writer_, items, ids](std::size_t from, std::size_t to) {
      writer.add_looked_up(items.subspan(from, to - from), ids + from);
    };
    write(items.size(), ends, pass, writer_, fail);
  }

  // False if they have to come as text.
  template <class Fail>
  bool write_numbers(std::span<const std::uint32_t> numbers, std::uint32_t largest, Ends ends,
                     Fail fail) {
    if (holds_back_ || !writer_.admit_numbers(largest)) return false;
    rules_.watch.see(numbers);
    const auto pass = [&writer = writer_, numbers](std::size_t from, std::size_t to) {
      writer.add_small_numbers(numbers.subspan(from, to - from));
    };
    write(numbers.size(), ends, pass, writer_, fail);
    return true;
  }

 private:
  template <class Add, class Target, class Fail>
  static void write(std::size_t count, Ends ends, Add add, Target& target, Fail fail) {
    std::size_t basket = 0;
    try {
      std::size_t from = 0;
      for (; basket < ends.size(); ++basket) {
        add(from, ends[basket]);
        target.end_basket();
        from = ends[basket];
      }
      add(from, count);
    } catch (const LimitError& error) {
      fail(basket, error.what());
    }
  }
  void pass_on(std::string_view item, std::optional<double> value);
  bool is_too_large(std::vector<std::string_view> items) const;

  BasketWriter& writer_;
  BasketRules& rules_;
  ChunkFindings& findings_;
  bool holds_back_;
  std::optional<std::uint64_t> weight_;
  std::string held_;  // the items of the basket at hand, each with a NUL after it
  std::vector<std::optional<double>> values_;
};

}  // namespace crop::internal
