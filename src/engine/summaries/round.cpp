#include "engine/summaries/round.hpp"

#include "rows/row_counter.hpp"
#include "sort/in_order.hpp"

namespace crop::internal {
namespace {

// What a round needs to know of an item, by its label.
struct RoundItem {
  ItemId id;
  Position hash;
  double history;
  bool is_rising;
};

// An item is rising if it is so many times as frequent in the round's last sixteenth as in all of
// it.
constexpr double kLeastRise = 4;

// The stream has then just drifted, and the pairs of such items may be light only for now; counted
// from the start, they keep their places.
std::vector<bool> rising_by_label(const Corpus& corpus, const Labelling& labelling,
                                  const Threads& threads) {
  constexpr std::size_t kLastPart = 16;
  constexpr std::uint32_t kLeastCount = 12;  // fewer could be there by chance
  const Labels& labels = labelling.labels;
  std::vector<bool> is_rising(labels.size());
  if (corpus.kind.carries_weights() || corpus.frames.size() < kLastPart) return is_rising;
  const auto runs = split_frames(
      std::span(corpus.frames).last(corpus.frames.size() / kLastPart),
      threads.for_work(corpus.size.words / kLastPart, labels.size(), sizeof(std::uint32_t)));
  std::vector<std::vector<std::uint32_t>> lanes(runs.size());
  threads.pool.run(runs.size(), [&](std::size_t lane) {
    std::vector<std::uint32_t> counts(labels.size());
    for (const Frame& frame : runs[lane]) {
      frame.for_each_basket([&](std::span<const Place> places, std::size_t /*start*/) {
        for (const Place place : places) {
          const ItemId id = place & kItemOfPlace;
          const Label label = corpus.ids.contains(id) ? labelling.label_of(id) : kNoLabel;
          if (label != kNoLabel) ++counts[label];
        }
      });
    }
    lanes[lane] = std::move(counts);
  });
  for (Label label = 0; label < labels.size(); ++label) {
    std::uint32_t count = 0;
    for (const std::vector<std::uint32_t>& counts : lanes) count += counts[label];
    is_rising[label] =
        count >= std::max<double>(kLeastCount, labels.counts[label] * kLeastRise / kLastPart);
  }
  return is_rising;
}

struct OwnedSum {
  PairUpdate update;
  std::size_t owner;
};

// Takes from a thread's rows the sums that are above the cut, that a summary holds, or whose items
// are both rising.
class alignas(kCacheLine) SumTaker final : public Selector {
 public:
  struct Rules {
    const Labels& labels;
    std::span<const RoundItem> items;
    std::span<const Words<1>> held;  // each a row above a column, in order
    double cut;
    Interval shard;
    const std::function<bool(Position)>& admits_pair;  // empty for all
    std::size_t workers;
    std::size_t most_sums;
  };

  explicit SumTaker(const Rules& rules) : rules_(rules) {}

  void begin_strip(Label first_row, const std::function<void()>& on_full) {
    on_full_ = &on_full;
    next_held_ = std::ranges::lower_bound(rules_.held, Words<1>{std::uint64_t{first_row} << 32},
                                          WordsBefore());
  }
  bool begin_row(Label row) override {
    row_ = row;
    is_rising_ = rules_.cut > 0 && rules_.items[row].is_rising;
    watched_.clear();
    for (; next_held_ != rules_.held.end() && (*next_held_)[0] >> 32 == row; ++next_held_) {
      watched_.push_back(static_cast<Label>((*next_held_)[0]));
    }
    return true;
  }
  double least(double /*total*/) const override {
    return is_rising_ ? kRisingShare * above_cut_ : above_cut_;
  }
  std::span<const Label> watched() const override { return watched_; }

  void offer(std::span<const Partner> partners) override {
    const RoundItem row = rules_.items[row_];
    const Interval shard = rules_.shard;
    for (const Partner& partner : partners) {
      const RoundItem column = rules_.items[partner.column];
      const bool both_rise = is_rising_ && column.is_rising;
      if (is_rising_ && !both_rise && partner.value < above_cut_ &&
          !std::ranges::binary_search(watched_, partner.column)) {
        continue;
      }
      const Position position = row.hash + column.hash;
      if (!shard.contains(position) || !rules_.labels.admits(row_, partner.column)) continue;
      if (rules_.admits_pair && !rules_.admits_pair(position)) continue;
      sums.push_back(
          {{pair_key(row.id, column.id, rules_.labels.kind.orders_items()), position,
            Bounds::around(partner.value, partner.error), std::min(row.history, column.history),
            both_rise ? kLeastRise * partner.value : 0},
           shard.part_of(position, rules_.workers)});
    }
    if (sums.size() >= rules_.most_sums) (*on_full_)();
  }

  std::vector<OwnedSum> sums;

 private:
  // Of the cut. Lighter sums would only crowd these out.
  static constexpr double kRisingShare = 0.3;

  const Rules rules_;
  const double above_cut_ = std::nextafter(rules_.cut, kInfinity);
  const std::function<void()>* on_full_ = nullptr;
  std::span<const Words<1>>::iterator next_held_;
  Label row_ = 0;
  bool is_rising_ = false;
  std::vector<Label> watched_;
};

// The workers' parts of the board. When one is full, all are sent.
class Waves {
 public:
  Waves(Team& team, const Corpus& corpus, const Ledger& ledger, std::size_t most_sums, Arena& arena)
      : team_(team),
        sums_each_(most_sums / team.crew().size() + kLeastSums),
        sizes_(arena.array<std::uint32_t>(team.crew().size())),
        sums_(arena.array<PairUpdate>(sizes_.size() * sums_each_)),
        order_{.negative = corpus.totals->values.any_negative(),
               .are_counts = !corpus.kind.weighted,
               .cut = {},
               .hashes = {ledger.hashes().first, arena.copy(ledger.hashes().values)},
               .sizes = sizes_,
               .sums = sums_},
        message_(arena) {}

  void add(std::span<const OwnedSum> sums) {
    for (const OwnedSum& sum : sums) {
      if (is_out_) take_back();
      sums_[sum.owner * sums_each_ + sizes_[sum.owner]] = sum.update;
      if (++sizes_[sum.owner] == sums_each_) send(std::nullopt);
    }
  }

  // With a cut, that ends the round.
  void send(std::optional<double> cut) {
    if (is_out_) take_back();
    order_.cut = cut;
    team_.post(order_, message_);
    is_out_ = true;
  }

 private:
  static constexpr std::size_t kLeastSums = 64;

  void take_back() {
    team_.wait();
    std::ranges::fill(sizes_, 0);
    is_out_ = false;
  }

  Team& team_;
  std::size_t sums_each_;
  std::span<std::uint32_t> sizes_;
  std::span<PairUpdate> sums_;
  AddSums order_;
  Arena message_;
  bool is_out_ = true;
};

class Round {
 public:
  // The workers get only the start of the board. The rest is the threads' own.
  Round(const Query& query, Team& team, const Corpus& corpus, std::span<const ItemId> items,
        const Ledger& ledger, const std::function<bool(Position)>& admits_pair)
      : query_(query),
        admits_pair_(admits_pair),
        team_(team),
        corpus_(corpus),
        arena_(team.board()),
        waves_(team, corpus, ledger,
               std::min<std::uint64_t>(
                   {corpus.size.pairs, items.size() * items.size(), query.plan().wave_sums}),
               arena_),
        labels_by_id_(arena_.array<Label>(corpus.ids.size())),
        reaches_(arena_.array<double>(corpus.ids.size())),
        widen_message_(arena_),
        labelling_(
            label_items(items, corpus, {question_, query.settings().parameters}, arena_, threads_)),
        items_(tabulate(
            labels_.size(), arena_, threads_,
            [&, is_rising = rising_by_label(corpus, labelling_, threads_)](Label label) {
              const ItemId id = labelling_.ids[label];
              return RoundItem{id, ledger.hash(id), ledger.total(id).upper, is_rising[label]};
            })),
        block_(whole_block(corpus, labelling_, BlockUse::kToCountRows, arena_, threads_)) {}

  void count(double cut) {
    // A held pair is counted however light it is, if both its items are.
    if (cut > 0) widen({});
    sort_words(std::span(held_), &threads_.pool);
    Range left = labels_.rows();
    while (left.size() > 0 && !gives_up()) left.begin = count_rows(rows_of_an_index(left), cut);

    // The rows that there was no time for are as if they had been dropped.
    for (Label row = left.begin; row < left.end; ++row) cut = std::max(cut, labels_.reach(row));
    if (left.size() > 0) {
      waves_.send(std::nullopt);
      widen(left);
    }
    waves_.send(cut);
  }

 private:
  // A sketch that is to be saved is worth the wait for its last round.
  bool gives_up() const { return threads_.is_late() && !query_.settings().save_path; }

  void widen(Range rows) {
    const ItemId first = corpus_.ids.begin;
    threads_.for_each(reaches_.size(), [&](std::size_t at) {
      labels_by_id_[at] = labelling_.by_id[at];
      reaches_[at] = corpus_.totals->reach(static_cast<ItemId>(first + at));
    });
    const Widen order{labels_.values.any_negative(),
                      corpus_.kind.orders_items(),
                      rows,
                      {first, labels_by_id_},
                      {first, reaches_}};
    team_.ask(order, widen_message_, [&](std::size_t /*worker*/, std::span<const Words<1>> pairs) {
      held_.insert(held_.end(), pairs.begin(), pairs.end());
    });
  }

  // Visits of values are larger than a round has room for, so their rows take turns.
  Range rows_of_an_index(Range rows) const {
    const PairKind kind = corpus_.kind;
    const std::size_t room = corpus_.size.words * round_index_bytes(kind) / visit_bytes(kind);
    Label end = rows.begin + 1;
    for (double visits = labels_.counts[rows.begin]; end < rows.end; ++end) {
      if ((visits += labels_.counts[end]) > static_cast<double>(room)) break;
    }
    return {rows.begin, end};
  }

  // The sums reach each worker in the order of their rows, so its summary is the same on every run.
  // Returns the first row that it has not counted.
  Label count_rows(Range rows, double cut) {
    struct Lane {
      Lane(const RowTask& task, const SumTaker::Rules& rules)
          : taker(rules), counter(task, taker) {}
      SumTaker taker;
      RowCounter counter;
      Range strip;
    };
    Arena rest = arena_;
    index_rows(rows, labels_, block_, rest, threads_);
    const StageTimer timer(team_.stats(), Stage::kCount);
    const std::size_t most_sums = query_.plan().sums_per_thread;
    const std::vector<Range> strips = strips_of(
        block_, labels_, corpus_.size, static_cast<double>(most_sums) * (cut > 0 ? 32 : 2));
    const SumTaker::Rules rules{labels_,
                                items_,
                                held_,
                                cut,
                                query_.settings().shard.interval(),
                                admits_pair_,
                                team_.crew().size(),
                                most_sums};
    std::deque<Lane> lanes;
    while (lanes.size() <
           std::min(strips.size(),
                    threads_.that_fit(kernel_bytes(labels_) + most_sums * sizeof(OwnedSum)))) {
      lanes.emplace_back(RowTask{question_, labels_, block_}, rules);
    }

    std::size_t next = 0;
    const auto take = [&](std::size_t thread) {
      if (next == strips.size() || gives_up()) return false;
      lanes[thread].strip = strips[next++];
      return true;
    };
    const auto count = [&](std::size_t thread, const std::function<void()>& finish_early) {
      Lane& lane = lanes[thread];
      lane.taker.begin_strip(block_.rows[lane.strip.begin], finish_early);
      for (std::size_t at = lane.strip.begin; at < lane.strip.end; ++at) lane.counter.count(at);
    };
    const auto hand_on = [&](std::size_t thread) {
      waves_.add(lanes[thread].taker.sums);
      lanes[thread].taker.sums.clear();
      return true;
    };
    run_in_order(threads_.pool, {take, count, hand_on}, lanes.size());
    return next < strips.size() ? rows.begin + strips[next].begin : rows.end;
  }

  const Query& query_;
  const std::function<bool(Position)>& admits_pair_;
  Team& team_;
  const Threads& threads_ = team_.threads();
  const Corpus& corpus_;
  const Question question_{.kind = corpus_.kind};
  Arena arena_;
  Waves waves_;
  std::span<Label> labels_by_id_;
  std::span<double> reaches_;
  Arena widen_message_;
  const Labelling labelling_;
  const Labels& labels_ = labelling_.labels;
  std::span<const RoundItem> items_;
  Block block_;
  std::vector<Words<1>> held_;  // see SumTaker::Rules
};

}  // namespace

void count_round(const Query& query, Team& team, const Corpus& corpus,
                 std::span<const ItemId> items, double cut, const Ledger& ledger,
                 const std::function<bool(Position)>& admits_pair) {
  Round(query, team, corpus, items, ledger, admits_pair).count(cut);
}

}  // namespace crop::internal
