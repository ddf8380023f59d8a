// Counts the pairs of baskets that keep their order, and each item's part in them, without listing
// any. A thread has one tally for its frames.
#pragma once

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "corpus/totals.hpp"

namespace crop::internal {

// An item's first place meets each later place that is the last of another item.
inline std::uint64_t pairs_in_order(std::span<const Place> places) {
  std::uint64_t pairs = 0;
  std::uint64_t firsts = 0;
  for (const Place place : places) {
    if ((place & kNotLast) == 0) pairs += firsts - (place >= kAgain ? 1 : 0);
    if (place < kAgain) ++firsts;
  }
  return pairs;
}

// Under a window a pair can outnumber its rarer item, but not the counted pairs that hold that
// item. A sliding count of each item in the window finds those in two steps a place, however wide
// the window is.
class alignas(kCacheLine) SlidingWindow {
 public:
  struct Item {
    // The pairs that it starts and ends. They wrap round where the totals are refused anyway.
    std::uint64_t first;
    std::uint64_t second;
    std::uint32_t in_window;
    std::uint32_t places;
  };

  SlidingWindow(PairKind kind, Range ids)
      : window_(kind.window), is_directed_(kind.directed), ids_(ids), items_(ids.size() + 1) {}

  std::uint64_t pairs_in(std::span<const Place> places) const { return slide(places, 0); }

  // For the item so far after the first of the ids.
  void add_to(ItemTotal& total, std::size_t index) const {
    auto& [first, second] = total.margins;
    first += static_cast<double>(items_[index].first);
    second += static_cast<double>(items_[index].second);
    total.count += items_[index].places;
    total.reach = is_directed_ ? std::max(first, second) : first + second;
  }

  void add(const Frame& frame) {
    frame.for_each_basket([&](std::span<const Place> places, std::size_t start) {
      const auto weight = static_cast<std::uint64_t>(frame.weight_at(start));
      // The last piece has had the pairs among the places that it shares with this one.
      found.add(slide(places, weight) - slide(places.first(places_again(places)), 0 - weight),
                frame.weight_at(start));
    });
  }

  Occurrences found;

 private:
  // Returns the number of pairs. Items without an id share the last entry, and gaps take no part.
  std::uint64_t slide(std::span<const Place> places, std::uint64_t weight) const {
    constexpr std::size_t kAhead = 12;
    const auto item_at = [items = items_.data(), ids = ids_](Place place) -> Item& {
      return items[std::min((place & kItemOfPlace) - ids.begin, ids.size())];
    };
    const auto part_of = [](Place place) { return (place & kItemOfPlace) != kGap ? 1U : 0U; };
    std::uint64_t pairs = 0;
    std::uint64_t in_window = 0;
    const auto leave = [&](Place place) {
      Item& item = item_at(place);
      item.first += (in_window - item.in_window) * part_of(place) * weight;
      item.in_window -= part_of(place);
      in_window -= part_of(place);
    };
    std::size_t oldest = 0;
    for (std::size_t at = 0; at < places.size(); ++at) {
      __builtin_prefetch(&item_at(places[std::min(at + kAhead, places.size() - 1)]));
      Item& item = item_at(places[at]);
      const std::uint32_t part = part_of(places[at]);
      const std::uint64_t others = (in_window - item.in_window) * part;
      item.second += others * weight;
      pairs += others;
      item.in_window += part;
      in_window += part;
      ++item.places;
      if (at - oldest == window_) leave(places[oldest++]);
    }
    for (const Place place : places.subspan(oldest)) leave(place);
    return pairs;
  }

  std::size_t window_;
  bool is_directed_;
  Range ids_;
  LazyArray<Item> items_;
};

// Under --within a pair counts once in a basket, so an item's reach is the baskets that hold it.
class alignas(kCacheLine) SpansOfTime {
 public:
  struct Item {
    std::uint64_t baskets;
    std::uint64_t met_by;  // the last `visitor_`
    std::uint32_t places;
  };

  SpansOfTime(PairKind kind, Range ids)
      : is_directed_(kind.directed), ids_(ids), items_(ids.size()) {}

  std::uint64_t pairs_in(std::span<const Place> places) {
    std::uint64_t meetings = 0;
    std::uint64_t open = 0;
    bool has_repeats = false;
    for (const Place place : places) {
      const Place flags = place & ~kItemOfPlace;
      meetings += flags == 0 ? open : 0;
      open += static_cast<std::uint64_t>((flags == kStarts) - (flags == kEnds));
      has_repeats |= flags == (kStarts | kAgain);
    }
    if (has_repeats) return distinct_meetings(places) / (is_directed_ ? 1 : 2);
    // Without a direction, each of the items also lies in its own span.
    return is_directed_ ? meetings : (meetings - places.size() / 3) / 2;
  }

  void add_to(ItemTotal& total, std::size_t index) const {
    total.count += items_[index].places;
    total.reach += static_cast<double>(items_[index].baskets);
  }

  void add(const Frame& frame) {
    frame.for_each_basket([&](std::span<const Place> places, std::size_t start) {
      const auto weight = static_cast<std::uint64_t>(frame.weight_at(start));
      for (const Place place : places) {
        const Place flags = place & ~kItemOfPlace;
        item_at(place).places += flags == 0 ? 1 : 0;
        item_at(place).baskets += flags == kStarts ? weight : 0;
      }
      found.add(pairs_in(places), frame.weight_at(start));
    });
  }

  Occurrences found;

 private:
  Item& item_at(Place place) const { return items_[(place & kItemOfPlace) - ids_.begin]; }

  std::uint64_t distinct_meetings(std::span<const Place> places) {
    spans_.clear();
    for_each_span_of_time(places.data(), places.data() + places.size(),
                          [&](const Place* begin, const Place* end) {
                            spans_.emplace_back(begin[-1] & kItemOfPlace, begin, end);
                          });
    std::ranges::sort(spans_);
    std::uint64_t meetings = 0;
    const Place* next = nullptr;
    for (const auto& [id, begin, end] : spans_) {
      if ((begin[-1] & kAgain) == 0) {
        item_at(id).met_by = ++visitor_;
        next = begin;
      }
      for (next = std::max(next, begin); next < end; ++next) {
        if (*next < kStarts && std::exchange(item_at(*next).met_by, visitor_) != visitor_)
          ++meetings;
      }
    }
    return meetings;
  }

  bool is_directed_;
  Range ids_;
  LazyArray<Item> items_;
  std::uint64_t visitor_ = 0;  // stands for one item in one basket
  std::vector<std::tuple<ItemId, const Place*, const Place*>> spans_;
};

}  // namespace crop::internal
