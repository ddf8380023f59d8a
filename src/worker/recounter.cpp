#include "worker/recounter.hpp"

#include <limits>

namespace crop::internal {

class Recounter::Sink final : public PairSink {
 public:
  Sink(Recounter& owner, const Round& round, const ById<Position>& hashes)
      : PairSink(0), owner_(owner), round_(round), hashes_(hashes) {}

 private:
  void take(std::span<const PairSum> pairs) override {
    if (owner_.unit_ > 0) {
      owner_.weigh(pairs, round_);
    } else {
      owner_.count(pairs, round_, hashes_);
    }
  }

  Recounter& owner_;
  const Round& round_;
  ById<Position> hashes_;
};

// The bit for each place takes a sixteenth of what its census weight does.
Recounter::Recounter(Interval interval, std::size_t memory)
    : whole_(interval),
      table_bytes_(memory / 17 * 16),
      pairs_per_slice_(ExactTable::capacity_in(table_bytes_)) {}

void Recounter::reset(Interval interval) {
  table_ = {};
  scope_ = interval;
  cells_ = Cells(interval, table_bytes_ / sizeof(Weight));
  suspects_ = LazyArray<std::uint64_t>(cells_.count() / 64 + 1);
  slice_ = {interval.begin, interval.begin};
  next_length_ = kRingSize;
}

Status Recounter::find_suspects(MessageReader& message, const RoundSummary& summary,
                                const Worker::Reply& reply) {
  const auto bar = message.get<double>();
  ItemMarks items(message);
  const auto hashes = get_by_id<Position>(message);
  reset(whole_);
  Status status;
  const SummaryTable& table = summary.table();
  for (std::size_t index = 0; index < table.size(); ++index) {
    if (table[index].floor() < bar) continue;
    status.flag = true;
    const Interval span = summary.span_of(index);
    for (std::size_t cell = cells_.of(span.begin); cell <= cells_.of(span.end - 1); ++cell) {
      suspect(cell);
    }
  }
  table.for_each_held([&](const Bucket& bucket, std::size_t slot) {
    if (bucket.weight(slot) < bar) return;
    items.mark(bucket.keys()[slot]);
    suspect(cells_.of(position_of(bucket.keys()[slot], hashes)));
  });
  items.send(reply);
  return status;
}

void Recounter::suspect_all() {
  reset(whole_);
  std::ranges::fill(suspects_.first(suspects_.size()), ~std::uint64_t{0});
}

void Recounter::begin_census(const CensusOrder& order) {
  reset(whole_.part(order.part, order.parts));
  slice_ = scope_;
  census_ = LazyArray<Weight>(cells_.count());
  unit_ = order.unit;
}

void Recounter::weigh(std::span<const PairSum> pairs, const Round& round) {
  constexpr double kMost = std::numeric_limits<Weight>::max();
  for (const PairSum& pair : pairs) {
    const Position position = round.hashes[pair.row] + round.hashes[pair.column];
    Weight& weight = census_[cells_.of(position)];
    // The unit is a power of two, so the division is exact.
    const double units = std::ceil(std::max(pair.bounds().magnitude().upper / unit_, 1.0));
    weight = static_cast<Weight>(std::min(weight + units, kMost));
  }
}

Status Recounter::end_census(const CensusGoal& goal) {
  constexpr std::size_t kLevels = 4096;  // heavier places are always suspect
  const std::span<const Weight> weights = census_.first(cells_.count());
  std::vector<std::uint32_t> places_at(kLevels + 1);
  double total = 0;
  for (const Weight weight : weights) {
    ++places_at[std::min<std::size_t>(weight, kLevels)];
    total += weight;
  }
  const double pairs_per_place = 2 + total / static_cast<double>(weights.size() + 1);
  // The heaviest weight that is not suspect, if the suspects are to fit that many slices.
  const auto level_for = [&](double slices) {
    double room =
        slices * static_cast<double>(pairs_per_slice_) / pairs_per_place - places_at[kLevels];
    std::size_t level = kLevels - 1;
    for (; static_cast<double>(level) * unit_ >= goal.bar; --level) {
      room -= places_at[level];
      if (room < 0) break;
    }
    return level;
  };
  std::size_t level = level_for(goal.most_slices);
  if (static_cast<double>(level) * unit_ >= goal.bar) level = level_for(1);
  for (std::size_t cell = 0; cell < weights.size(); ++cell) {
    if (weights[cell] > level) suspect(cell);
  }
  census_ = {};
  slice_.end = slice_.begin;
  return {.unseen = static_cast<double>(level) * std::exchange(unit_, 0)};
}

void Recounter::begin_slice() {
  slice_ = {slice_.end, std::min(slice_.end + next_length_, scope_.end)};
  table_ = ExactTable(table_bytes_);
}

Status Recounter::recount(MessageReader& message) {
  const Round round = read_round(message);
  Sink sink(*this, round, get_by_id<Position>(message));
  return {.pairs = combine({&round, slice_, {}, &sink})};
}

void Recounter::count(std::span<const PairSum> pairs, const Round& round,
                      const ById<Position>& hashes) {
  const auto position = [&](const PairSum& pair) -> Position {
    return round.hashes[pair.row] + round.hashes[pair.column];
  };
  const auto key = [&](const PairSum& pair) {
    return pair_key(round.ids[pair.row], round.ids[pair.column]);
  };
  std::array<const PairSum*, PairSink::kBatch> wanted;
  std::size_t wanted_count = 0;
  for (const PairSum& pair : pairs) {
    if (!slice_.contains(position(pair)) || !is_suspect(cells_.of(position(pair)))) continue;
    table_.prefetch(key(pair));
    wanted[wanted_count++] = &pair;
  }
  for (const PairSum* pair : std::span(wanted).first(wanted_count)) {
    while (table_.full()) shrink(hashes);
    if (slice_.contains(position(*pair))) table_.add(key(*pair), pair->value, pair->error);
  }
}

bool Recounter::shrink(const ById<Position>& hashes) {
  if (table_.empty()) return false;
  if (slice_.length() == 1) throw Error("too many pairs share one hash; try another --seed");
  slice_.end = slice_.begin + slice_.length() * 2 / 3;
  next_length_ = slice_.length();
  was_shrunk_ = true;
  table_.keep_if([&](PairKey key) { return slice_.contains(position_of(key, hashes)); });
  return true;
}

Status Recounter::harvest(Question question, const Worker::Reply& reply) {
  Status status = send_candidates(
      question, [&](const auto& visit) { table_.for_each(visit); }, reply);
  if (std::exchange(was_shrunk_, false)) pairs_per_slice_ = std::max<std::size_t>(table_.size(), 1);
  // Try a little more next time, or a slice that was cut once too often would stay short for good.
  if (table_.fullness() < 0.85) next_length_ += next_length_ / 8 + 1;
  next_length_ = std::min(next_length_, kRingSize);
  table_ = {};
  if (!scope_.empty()) {
    status.remaining =
        static_cast<double>(scope_.end - slice_.end) / static_cast<double>(scope_.length());
  }
  return status;
}

}  // namespace crop::internal
