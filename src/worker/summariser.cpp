#include "worker/summariser.hpp"

#include <numeric>
#include <utility>

#include "sketch/sketch_index.hpp"
#include "worker/held_pairs.hpp"

namespace crop::internal {
namespace {

class SummarySink final : public PairSink {
 public:
  SummarySink(double cut, RoundSummary& summary, const Round& round,
              std::span<const double> histories)
      : PairSink(cut), summary_(summary), round_(round), histories_(histories) {}

 private:
  void take(std::span<const PairSum> pairs) override {
    static_assert(kBatch <= RoundSummary::kMaxBatch);
    // In a full table a newcomer needs the floor's head start: on its tighter bound a rising pair
    // would lose to stale ones, and its first counts with that.
    const double head_start = summary_.can_grow() ? 0 : kInfinity;
    std::array<PairUpdate, kBatch> updates;
    std::ranges::transform(pairs, updates.begin(), [&](const PairSum& pair) {
      return PairUpdate{pair_key(round_.ids[pair.row], round_.ids[pair.column]),
                        round_.hashes[pair.row] + round_.hashes[pair.column], pair.bounds(),
                        head_start + std::min(histories_[pair.row], histories_[pair.column])};
    });
    summary_.add({updates.data(), pairs.size()});
  }

  RoundSummary& summary_;
  const Round& round_;
  std::span<const double> histories_;
};

}  // namespace

// A resident whose items both survived is counted, however light; any other is bounded by its
// lighter item.
Watched Summariser::watch_residents(Label labels, const ById<Label>& label_of,
                                    const ById<double>& reaches) {
  row_starts_.discard_and_fit(labels + 2);
  const std::span<std::uint32_t> starts = row_starts_.first(labels + 2);
  std::ranges::fill(starts, 0);
  const SummaryTable& table = summary_.table();
  table.for_each_held([&](const Bucket& bucket, std::size_t slot) {
    const ItemId a = first_item(bucket.keys()[slot]);
    const ItemId b = second_item(bucket.keys()[slot]);
    if (const Label row = std::max(label_of[a], label_of[b]); row != kNoLabel) {
      ++starts[row + 2];
    } else {
      summary_.widen(bucket, slot, std::min(reaches[a], reaches[b]));
    }
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  columns_.discard_and_fit(starts.back());
  table.for_each_held([&](const Bucket& bucket, std::size_t slot) {
    const Label a = label_of[first_item(bucket.keys()[slot])];
    const Label b = label_of[second_item(bucket.keys()[slot])];
    if (std::max(a, b) != kNoLabel) columns_[starts[std::max(a, b) + 1]++] = std::min(a, b);
  });
  return {starts.first(labels + 1), columns_.first(starts.back())};
}

Status Summariser::summarise(MessageReader& message) {
  const auto order = message.get<SummariseOrder>();
  const Round round = read_round(message);
  const auto histories = message.array<double>();
  summary_.use_hashes(get_by_id<Position>(message));
  if (order.negative) summary_.allow_negative();
  Watched watched;
  if (order.cut > 0) {
    const auto labels = get_by_id<Label>(message);
    watched = watch_residents(round.shape.labels, labels, get_by_id<double>(message));
  }
  SummarySink sink(order.cut, summary_, round, histories);
  const std::uint64_t pairs = combine({&round, summary_.interval(), watched, &sink});
  summary_.end_round(order.cut);
  return {.pairs = pairs};
}

Status Summariser::report(MessageReader& message, const Worker::Reply& reply) const {
  const auto for_each = [&](const auto& visit) {
    summary_.table().for_each_held([&](const Bucket& bucket, std::size_t slot) {
      const Bounds count = bucket.bounds(slot);
      visit(bucket.keys()[slot], count, std::midpoint(count.lower, count.upper));
    });
  };
  Status status = send_candidates(message.get<Question>(), for_each, reply);
  status.unseen = std::max(status.unseen, summary_.table().highest_floor());
  return status;
}

void Summariser::list_best(MessageReader& message, const Worker::Reply& reply) const {
  KthHighest best(message.get<std::uint64_t>());
  summary_.table().for_each_held([&](const Bucket& bucket, std::size_t slot) {
    best.add(bucket.bounds(slot).magnitude().lower);
  });
  RecordSender<double> sender(reply);
  for (const double lower : best.highest()) sender.add(lower);
  sender.flush();
}

void Summariser::dump(MessageReader& message, const Worker::Reply& reply) const {
  const auto hashes = get_by_id<Position>(message);
  const SummaryTable& table = summary_.table();
  RecordSender<DumpEntry> sender(reply);
  for (std::size_t index = 0; index < table.size(); ++index) {
    table.for_each_held(index, index + 1, [&](const Bucket& bucket, std::size_t slot) {
      const PairKey key = bucket.keys()[slot];
      sender.add({key, position_of(key, hashes), bucket.bounds(slot)});
    });
    sender.add({0, summary_.span_of(index).end, {0, table[index].floor()}});
  }
  sender.flush();
}

// A sketch is one more round, in which its floors take the place of the cut.
void Summariser::load(MessageReader& message) {
  const auto order = message.get<LoadOrder>();
  const auto hashes = get_by_id<Position>(message);
  const auto item_bounds = get_by_id<double>(message);
  const auto floors = message.array<FloorStep>();
  const auto all_pairs = message.array<PairUpdate>();
  summary_.use_hashes(hashes);

  const Interval ours = order.interval.overlap(summary_.interval());
  if (!ours.empty()) {
    const auto from = [&](std::uint64_t position) {
      return std::ranges::lower_bound(all_pairs, position, {}, &PairUpdate::position);
    };
    const std::span<const PairUpdate> pairs(from(ours.begin), from(ours.end));
    summary_.reserve(pairs.size() * summary_.interval().length() / ours.length());
    summary_.table().for_each_held(
        summary_.bucket_of(ours.begin), summary_.bucket_of(ours.end - 1) + 1,
        [&](const Bucket& bucket, std::size_t slot) {
          const PairKey key = bucket.keys()[slot];
          const Position position = position_of(key, hashes);
          if (!ours.contains(position)) return;
          for (auto pair = from(position); pair != all_pairs.end() && pair->position == position;
               ++pair) {
            if (pair->key == key) return;
          }
          summary_.widen(bucket, slot,
                         std::min({floor_at(floors, position), item_bounds[first_item(key)],
                                   item_bounds[second_item(key)]}));
        });
    for (std::size_t at = 0; at < pairs.size(); at += RoundSummary::kMaxBatch) {
      std::vector<PairUpdate> named;
      for (const PairUpdate& pair :
           pairs.subspan(at, std::min(RoundSummary::kMaxBatch, pairs.size() - at))) {
        if (pair.key != 0) {
          named.push_back(pair);
        } else {  // the dictionary had no room for one of its items
          summary_.charge({pair.position, std::uint64_t{pair.position} + 1}, pair.weight.upper);
        }
      }
      summary_.add(named);
    }
    std::uint64_t begin = order.interval.begin;
    for (const FloorStep& step : floors) {
      summary_.charge({std::exchange(begin, step.end), step.end}, step.floor);
    }
  }
  if (order.last) summary_.end_round(0);
}

}  // namespace crop::internal
