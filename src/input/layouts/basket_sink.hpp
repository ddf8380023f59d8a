// Where every parser puts its baskets. It passes them on to the engine's writer, after
// --max-basket, --only-file and --last, and watches for the items that options name.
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
#include "input/layouts/stretch_survey.hpp"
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
  bool keeps_empty = false;
  bool watches_marked = false;      // items of --across
  StretchSurvey* survey = nullptr;  // if there is one, it gets the baskets in place of the writer
  std::optional<BasketTime> start;  // earlier baskets are dropped
};

// One for each chunk. The methods are those of BasketWriter.
class BasketSink {
 public:
  using Ends = std::span<const std::uint32_t>;

  BasketSink(BasketWriter& writer, BasketRules& rules, ChunkFindings& findings)
      : writer_(writer),
        rules_(rules),
        findings_(findings),
        holds_baskets_(rules.most_items || (rules.start && rules.survey == nullptr)),
        holds_back_(holds_baskets_ || rules.only || rules.survey != nullptr || rules.keeps_empty ||
                    rules.watches_marked) {}

  void add(std::string_view item, std::optional<double> value = std::nullopt);
  void set_weight(std::uint64_t weight) { weight_ = weight; }
  void set_time(BasketTime time) {
    time_ = time;
    writer_.set_time(time.time);
  }
  // As write_items(), with a time for each item.
  void write_timed(std::span<const std::string_view> items, const BasketTime* times, ItemId* ids,
                   Ends ends);
  void end_basket();
  // Comes after the chunk's last basket.
  void finish();
  std::size_t baskets_in_chunk() const { return writer_.baskets_in_chunk() + baskets_withheld_; }

  // These two add many items at once, and end a basket at each of `ends`; the last stays open. On a
  // LimitError they call fail(index of the basket, cause), which must throw.

  // BasketWriter::kItemOverrun bytes after each item must be readable. `ids` is room for as many.
  template <class Fail>
  void write_items(std::span<const std::string_view> items, ItemId* ids, Ends ends, Fail fail) {
    if (holds_back_) {
      const auto hold = [&](std::size_t from, std::size_t to) {
        for (; from < to; ++from) add(items[from]);
      };
      return write(
          items.size(), ends, hold, [] { return false; }, *this, fail);
    }
    rules_.watch.see(items);
    writer_.look_up(items, ids);
    const auto pass = [&writer = writer_, items, ids](std::size_t from, std::size_t to) {
      writer.add_looked_up(items.subspan(from, to - from), ids + from);
    };
    const auto pass_all = [&] { return writer_.try_whole_baskets({ids, items.size()}, 0, ends); };
    write(items.size(), ends, pass, pass_all, writer_, fail);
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
    const auto pass_all = [&] {
      return writer_.try_whole_baskets(numbers, writer_.origin(), ends);
    };
    write(numbers.size(), ends, pass, pass_all, writer_, fail);
    return true;
  }

 private:
  struct Held {
    std::optional<double> value;
    Instant time;
  };

  // add_all() may add all the baskets that end after the first, which may have begun earlier.
  template <class Add, class AddAll, class Target, class Fail>
  static void write(std::size_t count, Ends ends, Add add, AddAll add_all, Target& target,
                    Fail fail) {
    std::size_t basket = 0;
    try {
      std::size_t from = 0;
      for (; basket < ends.size(); ++basket) {
        add(from, ends[basket]);
        target.end_basket();
        if (basket == 0 && add_all()) basket = ends.size() - 1;
        from = ends[basket];
      }
      add(from, count);
    } catch (const LimitError& error) {
      fail(basket, error.what());
    }
  }
  void pass_on(std::string_view item, std::optional<double> value);
  std::vector<std::string_view> held_items() const;
  bool is_too_large() const;

  BasketWriter& writer_;
  BasketRules& rules_;
  ChunkFindings& findings_;
  bool holds_baskets_;  // until their ends
  bool holds_back_;     // items come one by one
  bool is_open_ = false;
  std::optional<BasketTime> time_;
  std::uint64_t baskets_withheld_ = 0;  // as they are not in the stretch, or for the survey
  std::vector<BasketTime> surveyed_;
  std::optional<std::uint64_t> weight_;
  std::string held_;  // the items of the basket at hand, each with a NUL after it
  std::vector<Held> details_;
};

}  // namespace crop::internal
