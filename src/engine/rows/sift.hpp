// Copies the baskets that hold some wanted items, with their items renumbered or dropped. This
// makes the compact copy, deals it out, and cuts the workers' blocks from it.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "answer/pair_kind.hpp"
#include "base/thread_pool.hpp"
#include "round/batch.hpp"
#include "sort/in_order.hpp"

namespace crop::internal {

// Some whole baskets: for each its size and then its items, in cells of 2 or 4 bytes.
struct Frame {
  const std::byte* cells = nullptr;
  const double* weights = nullptr;  // parallel to the cells, or null
  std::size_t size = 0;             // in cells
  bool narrow = false;
  ItemId first_id = 0;  // what the item 0 stands for

  std::size_t cell_bytes() const { return narrow ? sizeof(std::uint16_t) : sizeof(std::uint32_t); }
};

struct SiftTable {
  static constexpr std::uint32_t kWanted = 1U << 31;  // a basket is copied if it has such an item
  static constexpr std::uint32_t kDropped = kWanted - 1;

  // Numbers all items of a range from 0, and keeps all baskets.
  static SiftTable of_all(ItemId first_id, ItemId end_id, PairKind kind);

  ItemId first_id = 0;
  std::vector<std::uint32_t> entries;  // by id: its new number, or kDropped; and kWanted
  bool narrow = false;                 // see are_narrow()
  // Under a window, a dropped item leaves a gap, and only the places near a wanted one are copied.
  PairKind kind{};
  std::size_t least_items = 2;  // a basket that is left with fewer goes
};

// Takes the frames in stream order, from any thread. False asks for no more.
using FrameSink = std::function<bool(const Frame&)>;

// Sifts all the baskets of some store. False if the sink, or a stop, ended it early.
using Baskets = std::function<bool(const SiftTable&, const FrameSink&)>;

// Where the threads get their frames; see OrderedSteps.
struct FrameFeed {
  std::function<bool(std::size_t thread)> take;
  std::function<Frame(std::size_t thread)> load;
};

bool sift(const FrameFeed& feed, ThreadPool& pool, const SiftTable& table, const FrameSink& sink);
bool sift(const Batch& batch, ThreadPool& pool, const SiftTable& table, const FrameSink& sink);

}  // namespace crop::internal
