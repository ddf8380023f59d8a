#include "worker/summariser.hpp"

#include <numeric>
#include <utility>
#include <vector>

namespace crop::internal {
namespace {

// The steps must cover the position.
double floor_at(std::span<const FloorStep> steps, std::uint64_t position) {
  return std::ranges::upper_bound(steps, position, {}, &FloorStep::end)->floor;
}

}  // namespace

CandidateSender::CandidateSender(const Question& question, Outbox<HeldPair>& outbox,
                                 const Doorbell* doorbell)
    : minimum_(question.minimum),
      outbox_(outbox),
      doorbell_(doorbell),
      is_short_(question.wants_top_counts() && question.top <= kMostRows),
      is_hurried_(!is_short_ && is_time_up(doorbell, Grace::kNone)),
      highest_(is_short_ ? question.top + 1 : kMostRows) {}

void CandidateSender::offer(PairKey key, Bounds count) {
  const Bounds size = count.magnitude();
  const double bar = highest_.bar().value_or(0);
  unsent_.best = std::max(unsent_.best, size.lower);
  if (size.upper < minimum_ || (is_hurried_ && size.lower < bar) || is_late_) {
    leave_out(size.upper);
  } else if (size.upper < bar) {
    unsent_.outranked = std::max(unsent_.outranked, size.upper);
  } else {
    outbox_.add({key, count});
    is_late_ = ++sent_ % (2 * kMostRows) == 0 && is_time_up(doorbell_, Grace::kNone);
  }
}

void Summariser::widen(const Widen& order, Outbox<Words<1>>& outbox) {
  if (order.negative) summary_.allow_negative();
  const bool is_first = order.rows.size() == 0;
  summary_.widen_held({}, [&](PairKey key) {
    Label row = order.labels.value_or(first_item(key), kNoLabel);
    Label column = order.labels.value_or(second_item(key), kNoLabel);
    if (column == kNoLabel || (!order.is_directed && row < column)) std::swap(row, column);
    if (is_first ? row == kNoLabel : order.rows.contains(row)) {
      return std::min(order.reaches.value_or(first_item(key), 0),
                      order.reaches.value_or(second_item(key), 0));
    }
    if (is_first) outbox.add({std::uint64_t{row} << 32 | column});
    return 0.0;
  });
}

std::uint64_t Summariser::add(const AddSums& order, std::size_t worker) {
  summary_.use_hashes(order.hashes);
  if (order.negative) summary_.allow_negative();
  const std::span<const PairUpdate> sums =
      order.sums.subspan(order.sums.size() / order.sizes.size() * worker, order.sizes[worker]);
  double pairs = 0;
  for (std::size_t at = 0; at < sums.size(); at += RoundSummary::kMaxBatch) {
    const auto batch = sums.subspan(at, std::min(RoundSummary::kMaxBatch, sums.size() - at));
    for (const PairUpdate& sum : batch) pairs += order.are_counts ? sum.weight.lower : 1;
    summary_.add(batch);
  }
  if (order.cut) summary_.end_round(*order.cut);
  return static_cast<std::uint64_t>(std::min(pairs, 0x1p63));
}

Unsent Summariser::list(const ListCandidates& order, Outbox<HeldPair>& outbox) {
  CandidateSender sender(order.question, outbox, doorbell_);
  if (sender.has_use_for_a_bar()) {
    summary_.for_each_held([&](PairKey, Bounds held) { sender.raise_bar(held.magnitude().lower); });
    sender.settle_bar();
  }
  sender.leave_out(summary_.highest_floor(summary_.interval()));
  summary_.for_each_held([&](PairKey key, Bounds count) { sender.offer(key, count); });
  return sender.unsent();
}

void Summariser::list(const ListBest& order, Outbox<double>& outbox) {
  BestOf<double, std::greater<>> highest(order.count);
  summary_.for_each_held([&](PairKey, Bounds held) { highest.offer(held.magnitude().lower); });
  for (const double lower : highest.kept()) outbox.add(lower);
}

void Summariser::dump(const Dump& order, Outbox<DumpEntry>& outbox) {
  for (std::size_t index = 0; index < summary_.table().size(); ++index) {
    const Interval span = summary_.span_of(index);
    summary_.for_each_held(span, [&](PairKey key, Bounds count) {
      outbox.add({key, position_of(key, order.hashes), count});
    });
    outbox.add({0, span.end, {0, summary_.table()[index].floor()}});
  }
}

// A sketch is one more round, in which its floors take the place of the cut.
void Summariser::load(const Load& order) {
  summary_.use_hashes(order.hashes);
  const Interval ours = order.interval.overlap(summary_.interval());
  if (!ours.empty()) {
    const auto from = [&](std::uint64_t position) {
      return std::ranges::lower_bound(order.pairs, position, {}, &PairUpdate::position);
    };
    const std::span<const PairUpdate> pairs(from(ours.begin), from(ours.end));
    summary_.reserve(pairs.size() * summary_.interval().length() / ours.length());
    summary_.widen_held(ours, [&](PairKey key) {
      const Position position = position_of(key, order.hashes);
      if (!ours.contains(position)) return 0.0;
      for (auto pair = from(position); pair != order.pairs.end() && pair->position == position;
           ++pair) {
        if (pair->key == key) return 0.0;
      }
      return std::min({floor_at(order.floors, position), order.item_bounds[first_item(key)],
                       order.item_bounds[second_item(key)]});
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
    for (const FloorStep& step : order.floors) {
      summary_.charge({std::exchange(begin, step.end), step.end}, step.floor);
    }
  }
  if (order.ends_round) summary_.end_round(0);
}

}  // namespace crop::internal
