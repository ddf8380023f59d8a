#include "engine/rows/sift.hpp"

#include <numeric>

namespace crop::internal {
namespace {

struct alignas(kCacheLine) SiftLane {
  LazyArray<std::uint32_t> cells;
  LazyArray<double> weights;
  Frame sifted;
};

// Which items and baskets stay is as good as random, so nothing branches on it.
template <class In, class Out, bool kWeighted>
std::size_t sift_cells(const Frame& frame, const SiftTable& table, SiftLane& lane) {
  const In* __restrict in = reinterpret_cast<const In*>(frame.cells);
  const double* __restrict in_weights = frame.weights;
  Out* __restrict out = reinterpret_cast<Out*>(lane.cells.data());
  double* __restrict out_weights = lane.weights.data();
  const std::uint32_t* __restrict entries = table.entries.data();
  const std::size_t offset = std::size_t{frame.first_id} - table.first_id;
  const std::size_t frame_size = frame.size;
  const std::size_t least_items = table.least_items;
  std::size_t size = 0;
  for (std::size_t at = 0; at < frame_size;) {
    const std::size_t end = at + 1 + in[at];
    std::size_t next = size + 1;
    std::uint32_t flags = 0;
    for (++at; at < end; ++at) {
      const std::uint32_t entry = entries[in[at] + offset];
      flags |= entry;
      out[next] = static_cast<Out>(entry & ~SiftTable::kWanted);
      if constexpr (kWeighted) out_weights[next] = in_weights[at];
      next += static_cast<std::size_t>(entry != SiftTable::kDropped);
    }
    const std::size_t items = next - size - 1;
    out[size] = static_cast<Out>(items);
    size += (items + 1) *
            static_cast<std::size_t>((flags >= SiftTable::kWanted) & (items >= least_items));
  }
  return size;
}

template <class In, class Out>
std::size_t sift_cells(const Frame& frame, const SiftTable& table, SiftLane& lane) {
  return frame.weights != nullptr ? sift_cells<In, Out, true>(frame, table, lane)
                                  : sift_cells<In, Out, false>(frame, table, lane);
}

template <class In>
std::size_t sift_cells(const Frame& frame, const SiftTable& table, SiftLane& lane) {
  return table.narrow ? sift_cells<In, std::uint16_t>(frame, table, lane)
                      : sift_cells<In, std::uint32_t>(frame, table, lane);
}

void sift_frame(const Frame& frame, const SiftTable& table, SiftLane& lane) {
  lane.cells.discard_and_fit(frame.size + 1);
  if (frame.weights != nullptr) lane.weights.discard_and_fit(frame.size + 1);
  lane.sifted = {.cells = reinterpret_cast<const std::byte*>(lane.cells.data()),
                 .weights = frame.weights != nullptr ? lane.weights.data() : nullptr,
                 .size = frame.narrow ? sift_cells<std::uint16_t>(frame, table, lane)
                                      : sift_cells<std::uint32_t>(frame, table, lane),
                 .narrow = table.narrow,
                 .first_id = table.first_id};
}

}  // namespace

SiftTable SiftTable::of_all(ItemId first_id, ItemId end_id) {
  SiftTable table{first_id, std::vector<std::uint32_t>(end_id - first_id),
                  end_id - first_id < UINT16_MAX, 1};
  std::iota(table.entries.begin(), table.entries.end(), kWanted);
  return table;
}

bool sift(const FrameFeed& feed, ThreadPool& pool, const SiftTable& table, const FrameSink& sink) {
  std::vector<SiftLane> lanes(pool.size());
  return run_in_order(
      pool,
      {.take = feed.take,
       .work = [&](std::size_t thread) { sift_frame(feed.load(thread), table, lanes[thread]); },
       .finish = [&](std::size_t thread) { return sink(lanes[thread].sifted); }});
}

bool sift(const Batch& batch, ThreadPool& pool, const SiftTable& table, const FrameSink& sink) {
  std::vector<std::size_t> taken(pool.size());
  std::size_t next = 0;
  const auto take = [&](std::size_t thread) {
    return (taken[thread] = next++) < batch.segments.size();
  };
  const auto load = [&](std::size_t thread) {
    const Segment& segment = batch.segments[taken[thread]];
    return Frame{reinterpret_cast<const std::byte*>(segment.words.data()), segment.weights,
                 segment.words.size()};
  };
  return sift(FrameFeed{take, load}, pool, table, sink);
}

}  // namespace crop::internal
