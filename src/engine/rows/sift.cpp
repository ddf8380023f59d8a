#include "engine/rows/sift.hpp"

#include <numeric>

#include "round/round.hpp"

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
    if constexpr (kWeighted) out_weights[size] = in_weights[at];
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

// Copies baskets that keep their order. Under a window, each stretch of places near wanted ones
// becomes a basket of its own, so that a long line costs a block no more than its rows need.
class PlaceSifter {
 public:
  PlaceSifter(const Frame& frame, const SiftTable& table, SiftLane& lane)
      : frame_(frame), table_(table), lane_(lane) {}

  std::size_t run() {
    const auto* in = reinterpret_cast<const Place*>(frame_.cells);
    const std::size_t window = table_.kind.window != 0 ? table_.kind.window : kMostWindow;
    for (std::size_t at = 0; at < frame_.size;) {
      const std::size_t begin = at + 1;
      const std::size_t end = begin + in[at];
      std::size_t from = begin;
      std::size_t to = begin;
      for (at = begin; at < end; ++at) {
        const bool is_wanted = entry_of(in[at]) >= SiftTable::kWanted;
        // The place that is skipped pays for the next size.
        if (at > to + window && is_wanted) {
          copy(from, to);
          from = at - window;
        }
        to = is_wanted ? std::min(end, at + 1 + window) : to;
      }
      copy(from, to);
    }
    return size_;
  }

 private:
  // Gaps and refused names are outside the table.
  std::uint32_t entry_of(Place place) const {
    const std::size_t index = std::size_t{place & kItemOfPlace} + frame_.first_id - table_.first_id;
    return index < table_.entries.size() ? table_.entries[index] : SiftTable::kDropped;
  }

  void copy(std::size_t from, std::size_t to) {
    if (to - from < table_.least_items) return;
    const auto* in = reinterpret_cast<const Place*>(frame_.cells);
    Place* __restrict out = lane_.cells.data();
    const bool keeps_gaps = table_.kind.window != 0;
    std::size_t next = size_ + 1;
    for (const Place place : std::span(in + from, in + to)) {
      const Place item = entry_of(place) & kItemOfPlace;
      out[next] = item | (place & ~kItemOfPlace);
      next += static_cast<std::size_t>(keeps_gaps | (item != kGap));
    }
    out[size_] = static_cast<Place>(next - size_ - 1);
    if (frame_.weights != nullptr)
      std::fill(&lane_.weights[size_], &lane_.weights[next], frame_.weights[from]);
    size_ = next;
  }

  const Frame& frame_;
  const SiftTable& table_;
  SiftLane& lane_;
  std::size_t size_ = 0;
};

std::size_t sift_any(const Frame& frame, const SiftTable& table, SiftLane& lane) {
  if (table.kind.keeps_order()) return PlaceSifter(frame, table, lane).run();
  return frame.narrow ? sift_cells<std::uint16_t>(frame, table, lane)
                      : sift_cells<std::uint32_t>(frame, table, lane);
}

void sift_frame(const Frame& frame, const SiftTable& table, SiftLane& lane) {
  lane.cells.discard_and_fit(frame.size + 1);
  if (frame.weights != nullptr) lane.weights.discard_and_fit(frame.size + 1);
  lane.sifted = {.cells = reinterpret_cast<const std::byte*>(lane.cells.data()),
                 .weights = frame.weights != nullptr ? lane.weights.data() : nullptr,
                 .size = sift_any(frame, table, lane),
                 .narrow = table.narrow,
                 .first_id = table.first_id};
}

}  // namespace

SiftTable SiftTable::of_all(ItemId first_id, ItemId end_id, PairKind kind) {
  SiftTable table{first_id, std::vector<std::uint32_t>(end_id - first_id),
                  are_narrow(end_id - first_id, kind), kind, 1};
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
