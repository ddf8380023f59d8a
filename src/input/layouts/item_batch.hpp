// Gathers items that are text, so that the writer can look many up at once.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "input/layouts/chunk_parser.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

class ItemBatch {
 public:
  ItemBatch(const TextChunk& chunk, BasketSink& sink) : chunk_(chunk), sink_(sink) {}

  // Ends the basket before. `place` is where this one starts in the chunk, for messages.
  void begin_basket(std::size_t place) {
    if (baskets_ == kBaskets) flush();
    ends_[baskets_] = static_cast<std::uint32_t>(count_);
    places_[++baskets_] = place;
  }

  // Adds item_at(0) to item_at(count - 1), but for the empty ones. Each must last until finish(),
  // and be fit for BasketWriter::look_up(). False if all were empty.
  template <class ItemAt>
  bool add(std::size_t count, ItemAt item_at) {
    bool has_any = false;
    for (std::size_t i = 0; i < count;) {
      if (count_ == kItems) flush();
      std::size_t kept = count_;
      for (const std::size_t end = std::min(count, i + (kItems - kept)); i < end; ++i) {
        const std::string_view item = item_at(i);
        items_[kept] = item;
        kept += static_cast<std::size_t>(!item.empty());
      }
      has_any |= std::exchange(count_, kept) != kept;
    }
    return has_any;
  }

  // For an item that does not last, or has nothing readable after it. It may be empty.
  void add_copy(std::string_view item) {
    constexpr std::size_t kUsualRoom = 16 * kKiB;
    const std::size_t needed = item.size() + BasketWriter::kItemOverrun;
    if (copied_ + needed > copies_.size()) {
      flush();
      copied_ = 0;
      copies_.resize(std::max({copies_.size(), needed, kUsualRoom}));
    }
    const std::string_view copy(&copies_[copied_], item.copy(&copies_[copied_], item.size()));
    copied_ += item.size();
    add(1, [&](std::size_t /*index*/) { return copy; });
  }

  void finish() {
    begin_basket(0);
    flush();
  }

 private:
  static constexpr std::size_t kItems = 512;
  static constexpr std::size_t kBaskets = 256;

  void flush() {
    sink_.write_items({items_.data(), count_}, ids_.data(), {ends_.data(), baskets_},
                      [&](std::size_t basket, std::string_view cause) {
                        chunk_.fail_at(places_[basket], cause);
                      });
    places_[0] = places_[baskets_];
    count_ = 0;
    baskets_ = 0;
  }

  const TextChunk& chunk_;
  BasketSink& sink_;
  std::size_t count_ = 0;
  std::size_t baskets_ = 0;
  std::string copies_;
  std::size_t copied_ = 0;
  std::array<std::string_view, kItems> items_;
  std::array<ItemId, kItems> ids_{};
  std::array<std::uint32_t, kBaskets> ends_{};
  std::array<std::size_t, kBaskets + 1> places_{};
};

}  // namespace crop::internal
