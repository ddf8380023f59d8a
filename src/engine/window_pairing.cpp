// Under a window a pair can outnumber its rarer item, but not the counted pairs that hold that
// item. Those are its margin, and its reach. A sliding count of each item in the window finds them
// in two steps a place, however wide the window is.
#include <algorithm>
#include <vector>

#include "engine/pairing.hpp"

namespace crop::internal {
namespace {

// One thread's sums.
class alignas(kCacheLine) WindowLane {
 public:
  struct Item {
    // The pairs that it starts and ends. They wrap round where the totals are refused anyway.
    std::uint64_t first;
    std::uint64_t second;
    std::uint32_t in_window;
    std::uint32_t takes_part;  // 1, or 0 if it is excluded
  };

  WindowLane(std::uint32_t window, const Dictionary& dictionary)
      : window_(window), items_(dictionary.id_limit(), dictionary.origin()) {}

  const Item& operator[](ItemId id) const { return items_[id]; }

  Occurrences measure(const Batch& batch, std::size_t lane, std::span<const ItemId> excluded) {
    std::fill(&items_[batch.first_id], &items_[batch.end_id], Item{0, 0, 0, 1});
    items_[Dictionary::kRefused] = {0, 0, 0, 1};
    for (const ItemId id : excluded) items_[id].takes_part = 0;
    Occurrences found;
    for (const Segment& segment : batch.segments) {
      if (segment.lane != lane) continue;
      segment.for_each_basket([&](std::span<const Place> places, std::size_t start) {
        const auto weight = static_cast<std::uint64_t>(segment.weight_at(start));
        // The last piece has had the pairs among the places that it shares with this one.
        found.add(slide(places, weight) - slide(places.first(places_again(places)), 0 - weight),
                  segment.weight_at(start));
      });
    }
    return found;
  }

 private:
  // Returns the number of pairs.
  std::uint64_t slide(std::span<const Place> places, std::uint64_t weight) const {
    constexpr std::size_t kAhead = 12;
    Item* __restrict items = items_.data();
    std::uint64_t pairs = 0;
    std::uint64_t in_window = 0;
    const auto leave = [&](Place place) {
      Item& item = items[place & kItemOfPlace];
      item.first += (in_window - item.in_window) * item.takes_part * weight;
      item.in_window -= item.takes_part;
      in_window -= item.takes_part;
    };
    std::size_t oldest = 0;
    for (std::size_t at = 0; at < places.size(); ++at) {
      __builtin_prefetch(items + (places.data()[at + kAhead] & kItemOfPlace));
      Item& item = items[places[at] & kItemOfPlace];
      const std::uint64_t others = (in_window - item.in_window) * item.takes_part;
      item.second += others * weight;
      pairs += others;
      item.in_window += item.takes_part;
      in_window += item.takes_part;
      if (at - oldest == window_) leave(places[oldest++]);
    }
    for (const Place place : places.subspan(oldest)) leave(place);
    return pairs;
  }

  std::size_t window_;
  LazyArray<Item> items_;  // by id
};

class WindowPairing final : public Pairing {
 public:
  WindowPairing(PairKind kind, const PairingTools& tools)
      : Pairing(tools.filter), is_directed_(kind.directed), pool_(tools.pool) {
    for (std::size_t lane = 0; lane < pool_.size(); ++lane) {
      lanes_.emplace_back(kind.window, tools.dictionary);
    }
  }

  Occurrences measure(const Batch& batch, const BasketSource& /*source*/) override {
    std::vector<Occurrences> found(lanes_.size());
    pool_.run([&](std::size_t lane) {
      found[lane] = lanes_[lane].measure(batch, lane, filter_.excluded());
    });
    Occurrences all;
    for (const Occurrences& some : found) all = {all.terms + some.terms, all.weight + some.weight};
    return all;
  }

  double reach(const Batch& batch, ItemId id) const override {
    if (batch.count_of(id) == 0) return 0;  // a blocked item only keeps its places
    const auto [first, second] = margins(id);
    return is_directed_ ? std::max(first, second) : first + second;
  }

  Margins<double> margins(ItemId id) const override {
    Margins<double> sums{};
    for (const WindowLane& lane : lanes_) {
      sums.first += static_cast<double>(lane[id].first);
      sums.second += static_cast<double>(lane[id].second);
    }
    return sums;
  }

 private:
  bool is_directed_;
  ThreadPool& pool_;
  std::vector<WindowLane> lanes_;
};

}  // namespace

std::unique_ptr<Pairing> pair_within_windows(PairKind kind, const PairingTools& tools) {
  return std::make_unique<WindowPairing>(kind, tools);
}

}  // namespace crop::internal
