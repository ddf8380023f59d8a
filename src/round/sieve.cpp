#include "round/sieve.hpp"

#include <cassert>
#include <numeric>
#include <utility>

#include "round/sieve_lane.hpp"

namespace crop::internal {

namespace {

constexpr std::size_t kSpareCounts =
    8;  // for the items without a label, which must not queue for one

template <class Cell>
void count_labels(const Segment& segment, const Cell* labels, ItemId first_id,
                  std::span<std::uint32_t> counts) {
  const std::size_t spare = counts.size() - kSpareCounts;
  segment.for_each_basket([&](std::span<const ItemId> ids, std::size_t) {
    for (const ItemId id : ids)
      ++counts[std::min<std::size_t>(labels[id - first_id], spare + id % kSpareCounts)];
  });
}

}  // namespace

void Sieve::count_lanes(const Batch& batch, std::span<const Survivor> labelled, bool narrow) {
  cursors_.resize(pool_->size());
  const auto count_lane = [&](std::size_t lane) {
    std::vector<std::uint32_t>& counts = cursors_[lane];
    counts.assign(labelled.size() + kSpareCounts, 0);
    if (!batch.tallies.empty()) {
      for (std::size_t label = 0; label < labelled.size(); ++label) {
        counts[label] = batch.tallies[lane][labelled[label].id].count;
      }
      return;
    }
    for (const Segment& segment : batch.segments) {
      if (segment.lane != lane) continue;
      if (narrow) {
        count_labels(segment, reinterpret_cast<const std::uint16_t*>(labels_.data()),
                     batch.first_id, counts);
      } else {
        count_labels(segment, reinterpret_cast<const Label*>(labels_.data()), batch.first_id,
                     counts);
      }
    }
  };
  // Waking the threads costs more than copying a few counts.
  if (batch.tallies.empty() || labelled.size() > 10000) {
    pool_->run(count_lane);
  } else {
    for (std::size_t lane = 0; lane < pool_->size(); ++lane) count_lane(lane);
  }
}

void Sieve::write_round(const Batch& batch, std::span<const Survivor> labelled,
                        const Options& options, MessageWriter& message) {
  if (!options.in_order || !options.indexed || pool_->size() == 1) {
    write_lanes(batch, labelled, options, message);
    return;
  }
  Batch in_order = batch;
  in_order.tallies.clear();
  for (std::size_t index = 0; index < batch.segments.size(); ++index) {
    in_order.segments[index].lane = index * pool_->size() / batch.segments.size();
  }
  write_lanes(in_order, labelled, options, message);
}

void Sieve::write_lanes(const Batch& batch, std::span<const Survivor> labelled,
                        const Options& options, MessageWriter& message) {
  RoundShape shape{.meeting = options.meeting,
                   .labels = static_cast<Label>(labelled.size()),
                   .second_class = static_cast<Label>(
                       std::ranges::count(labelled, false, &Survivor::second_class)),
                   .kind = options.kind,
                   .integer_weights = options.integer_weights};
  const std::size_t ids = batch.end_id - batch.first_id;
  labels_.discard_and_fit(ids * (shape.narrow() ? sizeof(std::uint16_t) : sizeof(Label)));
  if (shape.narrow()) {
    write_labels(labelled, batch.first_id,
                 std::span(reinterpret_cast<std::uint16_t*>(labels_.data()), ids));
  } else {
    write_labels(labelled, batch.first_id,
                 std::span(reinterpret_cast<Label*>(labels_.data()), ids));
  }
  const bool has_rows = shape.second_class < shape.labels;
  if (has_rows) count_lanes(batch, labelled, shape.narrow());

  // The counts give every lane its place in advance, so the lanes need not meet again. Each may
  // reach a little past its last basket.
  std::vector<LaneStart> starts(pool_->size() + 1);
  for (std::size_t lane = 0; lane < pool_->size(); ++lane) {
    std::size_t baskets = 0;
    for (const Segment& segment : batch.segments) {
      if (segment.lane == lane) baskets += segment.baskets;
    }
    const std::size_t items =
        has_rows ? std::accumulate(cursors_[lane].begin(), cursors_[lane].begin() + shape.labels,
                                   std::size_t{0})
                 : 0;
    starts[lane + 1] = {starts[lane].cell + items + std::min(items, baskets) + kCacheLine,
                        starts[lane].bitset_word + (baskets + 63) / 64};
  }
  if (options.in_tables) {
    assert(!has_rows);
    shape.pair_tables = pool_->size();
  } else if (options.meeting == Meeting::kAll && shape.second_class > 0) {
    shape.bitset_words = round_up(starts.back().bitset_word, kCacheLine / sizeof(std::uint64_t));
  }
  std::vector<std::uint32_t> row_starts{0};
  for (Label row = shape.second_class; row < shape.labels; ++row) {
    std::uint32_t next = row_starts.back();
    for (std::vector<std::uint32_t>& lane : cursors_) next += std::exchange(lane[row], next);
    row_starts.push_back(next);
  }

  const RoundDraft round = lay_out_round(message, shape,
                                         {.cells = starts.back().cell,
                                          .stretches = batch.segments.size(),
                                          .occurrences = row_starts.back(),
                                          .indexed = options.indexed});
  std::ranges::transform(labelled, round.ids.begin(), &Survivor::id);
  std::ranges::transform(labelled, round.hashes.begin(), &Survivor::hash);
  if (options.indexed) std::ranges::copy(row_starts, round.row_starts.begin());
  starts.back().bitset_word = shape.bitset_words;

  pool_->run([&](std::size_t lane) {
    (options.in_tables ? count_lane_pairs : sieve_lane)(
        {.batch = &batch,
         .lane = lane,
         .labels = labels_.data(),
         .sorted = options.sorted,
         .start = starts[lane],
         .end_bitset_word = starts[lane + 1].bitset_word,
         .cursors = has_rows ? cursors_[lane].data() : nullptr},
        round);
  });
}

}  // namespace crop::internal
