#include "worker/summariser.hpp"

#include <numeric>
#include <utility>
#include <vector>

namespace crop::internal {
namespace {

class SummarySink final : public PairSink {
 public:
  SummarySink(const Summarise& order, RoundSummary& summary)
      : PairSink(order.cut), order_(order), summary_(summary) {}

 private:
  void take(std::span<const PairSum> pairs) override {
    static_assert(kBatch <= RoundSummary::kMaxBatch);
    const Round& round = order_.round;
    const PairKind kind = round.shape.kind;
    std::array<PairUpdate, kBatch> updates;
    std::size_t size = 0;
    for (const PairSum& pair : pairs) {
      const auto [row, column] = std::pair(pair.row, pair.column);
      if (!order_.indices.empty() && !kind.has_entry(order_.indices[row], order_.indices[column])) {
        continue;
      }
      updates[size++] = {pair_key(round.ids[row], round.ids[column], kind.orders_items()),
                         round.hashes[row] + round.hashes[column], pair.bounds(),
                         std::min(order_.histories[row], order_.histories[column])};
    }
    summary_.add({updates.data(), size});
  }

  const Summarise& order_;
  RoundSummary& summary_;
};

// Where a round counts a held pair.
struct HeldPair {
  HeldPair(const Summarise& order, PairKey key) {
    const Label a = order.labels[first_item(key)];
    const Label b = order.labels[second_item(key)];
    const bool in_order = order.round.shape.kind.orders_items() && b != kNoLabel;
    row = in_order ? a : std::max(a, b);
    column = in_order ? b : std::min(a, b);
  }

  Label row;  // kNoLabel if the sieve dropped either item
  Label column;
};

// The steps must cover the position.
double floor_at(std::span<const FloorStep> steps, std::uint64_t position) {
  return std::ranges::upper_bound(steps, position, {}, &FloorStep::end)->floor;
}

double reach_of(const Summarise& order, PairKey key) {
  return std::min(order.reaches[first_item(key)], order.reaches[second_item(key)]);
}

}  // namespace

// A resident whose items both survived is counted, however light; any other is bounded by its
// lighter item.
Watched Summariser::watch_residents(const Summarise& order) {
  const Label labels = order.round.shape.labels;
  row_starts_.discard_and_fit(labels + 2);
  const std::span<std::uint32_t> starts = row_starts_.first(labels + 2);
  std::ranges::fill(starts, 0);
  summary_.widen_held({}, [&](PairKey key) {
    const Label row = HeldPair(order, key).row;
    if (row == kNoLabel) return reach_of(order, key);
    ++starts[row + 2];
    return 0.0;
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  columns_.discard_and_fit(starts.back());
  summary_.for_each_held([&](PairKey key, Bounds /*count*/) {
    const HeldPair pair(order, key);
    if (pair.row != kNoLabel) columns_[starts[pair.row + 1]++] = pair.column;
  });
  return {starts.first(labels + 1), columns_.first(starts.back())};
}

// The rows that were not counted are as if the sieve had dropped them. Returns the cut for that.
double Summariser::give_up(const Summarise& order, Label first_row) {
  summary_.widen_held({}, [&](PairKey key) {
    const Label row = HeldPair(order, key).row;
    return row >= first_row && row != kNoLabel ? reach_of(order, key) : 0;
  });
  double cut = order.cut;
  for (const ItemId id : order.round.ids.subspan(first_row)) cut = std::max(cut, order.reaches[id]);
  return cut;
}

std::uint64_t Summariser::summarise(const Summarise& order) {
  summary_.use_hashes(order.hashes);
  if (order.negative) summary_.allow_negative();
  const Watched watched = order.cut > 0 ? watch_residents(order) : Watched();
  SummarySink sink(order, summary_);
  const Combined combined = combine(
      {&order.round, summary_.interval(), watched, &sink, order.may_give_up ? doorbell_ : nullptr});
  const bool is_whole = combined.rows == order.round.shape.labels;
  summary_.end_round(is_whole ? order.cut : give_up(order, combined.rows));
  return combined.pairs;
}

BestOf<double, std::greater<>> Summariser::highest_lower_bounds(std::size_t count) {
  BestOf<double, std::greater<>> highest(count);
  summary_.for_each_held([&](PairKey, Bounds held) { highest.offer(held.magnitude().lower); });
  return highest;
}

// Sends the pairs that may be rows, and accounts for the others.
Unsent Summariser::list(const ListCandidates& order, Outbox<Candidate>& outbox) {
  // Beyond this many rows, the coordinator chooses. It ranks as many in a moment.
  constexpr std::uint64_t kMostRows = 1 << 16;
  const Question& question = order.question;
  const bool is_short = question.wants_top_counts() && question.top <= kMostRows;
  const double bar = is_short ? highest_lower_bounds(question.top + 1).last().value_or(0) : 0;
  const double hurried_bar = !is_short && is_time_up(doorbell_, Grace::kNone)
                                 ? highest_lower_bounds(kMostRows).last().value_or(0)
                                 : 0;
  Unsent unsent{.unseen = summary_.table().highest_floor()};
  std::uint64_t sent = 0;
  bool is_late = false;
  summary_.for_each_held([&](PairKey key, Bounds count) {
    const Bounds size = count.magnitude();
    unsent.best = std::max(unsent.best, size.lower);
    if (size.upper < question.minimum || size.lower < hurried_bar || is_late) {
      unsent.unseen = std::max(unsent.unseen, size.upper);
    } else if (size.upper < bar) {
      unsent.outranked = std::max(unsent.outranked, size.upper);
    } else {
      outbox.add({key, count});
      is_late = ++sent % (2 * kMostRows) == 0 && is_time_up(doorbell_, Grace::kNone);
    }
  });
  return unsent;
}

void Summariser::list(const ListBest& order, Outbox<double>& outbox) {
  auto highest = highest_lower_bounds(order.count);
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
