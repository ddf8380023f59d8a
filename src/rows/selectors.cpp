// The three selectors: all pairs above a threshold, the best of all rows, and the best of each row.
#include <array>
#include <cmath>
#include <limits>

#include "answer/counted_rows.hpp"
#include "rows/selector.hpp"
#include "sort/best_of.hpp"

namespace crop::internal {
namespace {

// What they share: a pair is judged against the bar, the key of the last pair that is still wanted.
template <std::size_t kWords>
class Judge : public Selector {
 public:
  Judge(const CountRows& order, Outbox<std::uint64_t>& outbox)
      : order_(order),
        question_(order.rules.question),
        keys_(RowKeys::ranked(question_, order.rules.limits)),
        outbox_(outbox),
        minimum_(std::max(question_.least(), std::numeric_limits<double>::denorm_min())) {
    lose(order.rules.cut);
  }

  bool begin_row(Label row) override {
    row_ = row;
    rank_ = order_.ranks[row];
    total_ = order_.first_margin(row);
    move_hurdle();
    if (has_thresholds_) {
      thresholds_ = {
          question_.hurdle(Measure::kConfidence, question_.min_confidence.rounded(), total_),
          question_.hurdle(Measure::kLift, question_.min_lift.rounded(), total_)};
    }
    const double reach = order_.reach(row);
    if (reach >= above_lost_) return true;
    if (reach < least(order_.rules.rows_are_lightest ? total_ : 0)) return false;
    if (!bar_ || !question_.ranks_by_count()) return true;
    // Where millions of pairs tie, most rows cannot have one that comes early enough.
    return WordsBefore()(keys_.template pack_ranked<kWords>(pair_with(0, reach, 0), reach), *bar_);
  }

  // A report bounds the pairs that it leaves out, so one that is heavier than any lost so far is
  // wanted even if it is sure to lose.
  double least(double total) const final {
    double least = std::max(minimum_, hurdle_.least_count(total));
    if (has_thresholds_) {
      for (const Hurdle& each : thresholds_) least = std::max(least, each.least_count(total));
    }
    return std::max(above_cut_, std::min(above_lost_, least));
  }

  double least_over(const Hurdle& unit) const final {
    return order_.reach(row_) < above_lost_ ? hurdle_.share_of(unit) : 0;
  }

  void end_row() override {}
  double finish() override { return lost_; }

 protected:
  using Key = Words<kWords>;

  // Calls take(key) for each partner that comes before the bar.
  template <class Take>
  void judge(std::span<const Partner> partners, const Take& take) {
    const bool by_count = question_.ranks_by_count();
    // The first are the likely winners, whose ranks will be needed.
    for (const Partner& partner :
         partners.first(by_count ? 0 : std::min<std::size_t>(partners.size(), 16))) {
      __builtin_prefetch(&order_.ranks[partner.column]);
    }
    for (const Partner& partner : partners) {
      if (!order_.hashes.empty() && !is_in_shard(partner.column)) continue;
      if (!order_.indices.empty() && !is_entry(partner.column)) continue;
      const double strength = std::abs(partner.value);
      const double total = by_count && !has_thresholds_ ? 0 : order_.second_margin(partner.column);
      if (strength >= minimum_ && hurdle_.is_cleared(strength, total) &&
          (!has_thresholds_ || meets_thresholds(strength, total))) {
        const Key key = keys_.template pack_ranked<kWords>(
            pair_with(order_.ranks[partner.column], partner.value, partner.error),
            by_count ? strength : question_.score(partner.value, total_, total));
        if (!bar_ || WordsBefore()(key, *bar_)) {
          take(key);
          continue;
        }
      }
      lose(Bounds::around(strength, partner.error).upper);
    }
  }

  // Judges them for places in `best`, whose bar is then this one's.
  void judge_for(BestOf<Key, WordsBefore>& best, std::span<const Partner> partners) {
    judge(partners, [&](const Key& key) {
      if (best.add(key, loser())) set_bar(best.bar());
    });
  }

  auto loser() {
    return [this](const Key& key) { lose(keys_.unpack(key).bounds().largest()); };
  }

  void set_bar(const std::optional<Key>& bar) {
    bar_ = bar;
    move_hurdle();
  }

  // What the coordinator has from earlier blocks.
  std::optional<Key> given_bar() const {
    if (!order_.block.bar) return std::nullopt;
    Key key;
    std::copy_n(order_.block.bar->begin(), kWords, key.begin());
    return key;
  }

  void send(const Key& key) { outbox_.add_together(key); }

  const CountRows& order_;
  const Question question_;
  const RowKeys keys_;
  Outbox<std::uint64_t>& outbox_;

 private:
  CountedPair pair_with(Rank partner, double value, double error) const {
    if (question_.kind.directed || question_.per_item != 0) return {rank_, partner, value, error};
    return {std::min(rank_, partner), std::max(rank_, partner), value, error};
  }

  bool is_in_shard(Label column) const {
    return shard_.contains(static_cast<Position>(order_.hashes[row_] + order_.hashes[column]));
  }

  bool is_entry(Label column) const {
    return question_.kind.has_entry(order_.indices[row_], order_.indices[column]);
  }

  bool meets_thresholds(double count, double total) const {
    return count >= std::max(thresholds_[0].line(total), thresholds_[1].line(total)) &&
           question_.meets_thresholds({count, total_, total});
  }

  void move_hurdle() {
    hurdle_ = bar_ ? question_.hurdle(keys_.score_of(*bar_), total_) : Hurdle();
  }

  void lose(double upper) {
    if (upper < above_lost_) [[likely]] {
      return;
    }
    lost_ = upper;
    above_lost_ = std::nextafter(upper, kInfinity);
  }

  const double minimum_;
  const bool has_thresholds_ = question_.has_measure_thresholds();
  const double above_cut_ = std::nextafter(order_.rules.cut, kInfinity);
  const Interval shard_ = order_.rules.shard.interval();
  Label row_ = 0;
  Rank rank_ = 0;
  double total_ = 1;
  std::optional<Key> bar_;
  Hurdle hurdle_;
  std::array<Hurdle, 2> thresholds_;  // of confidence and lift, which are lines
  double lost_ = 0;
  double above_lost_ = 0;
};

// Sends every pair that reaches the minimum, and the coordinator's bar if it has one.
template <std::size_t kWords>
class AllAbove final : public Judge<kWords> {
 public:
  AllAbove(const CountRows& order, Outbox<std::uint64_t>& outbox) : Judge<kWords>(order, outbox) {
    this->set_bar(this->given_bar());
  }

  void offer(std::span<const Partner> partners) override {
    this->judge(partners, [this](const Words<kWords>& key) { this->send(key); });
  }
};

// Keeps the top pairs of all its rows, and one more to show whether the last is tied.
template <std::size_t kWords>
class BestOverall final : public Judge<kWords> {
 public:
  BestOverall(const CountRows& order, Outbox<std::uint64_t>& outbox)
      : Judge<kWords>(order, outbox), best_(order.rules.question.top + 1) {
    best_.reset(this->given_bar());
    this->set_bar(best_.bar());
  }

  void offer(std::span<const Partner> partners) override { this->judge_for(best_, partners); }

  double finish() override {
    for (const Words<kWords>& key : best_.kept(this->loser())) this->send(key);
    return Judge<kWords>::finish();
  }

 private:
  BestOf<Words<kWords>, WordsBefore> best_;
};

// Whether partners of one count come in the order that Selector::places_in_a_row() promises.
bool has_plain_ties(const Question& question) {
  if (question.ranks_partners_by_count()) return question.min_lift.is_zero();
  // These do not always fall with the partner's count.
  return question.rank_by != Measure::kConviction &&
         (question.rank_by != Measure::kLlr || !question.kind.directed);
}

// Sends the best partners of each row as it ends.
template <std::size_t kWords>
class BestOfEachRow final : public Judge<kWords> {
 public:
  BestOfEachRow(const CountRows& order, Outbox<std::uint64_t>& outbox)
      : Judge<kWords>(order, outbox),
        grouped_(RowKeys::grouped(order.rules.question, order.rules.limits)),
        best_(order.rules.question.per_item) {}

  bool begin_row(Label row) override {
    best_.reset();
    this->set_bar(std::nullopt);
    return Judge<kWords>::begin_row(row);
  }

  void offer(std::span<const Partner> partners) override { this->judge_for(best_, partners); }

  void end_row() override {
    const std::span<const Words<kWords>> keys = best_.best(this->loser());
    if (!comes_grouped(this->question_)) {
      for (const Words<kWords>& key : keys) this->send(key);
    } else if (grouped_.words() == 1) {
      send_grouped<1>(keys);
    } else {
      send_grouped<kMostWords>(keys);
    }
  }

  // One more than it can place, so that it hears of the heaviest loser.
  std::size_t places_in_a_row() const override {
    return this->order_.hashes.empty() && has_plain_ties(this->question_)
               ? this->question_.per_item + 1
               : 0;
  }

 private:
  template <std::size_t kRoom>
  void send_grouped(std::span<const Words<kWords>> keys) {
    for (std::size_t place = 0; place < keys.size(); ++place) {
      const auto key = grouped_.pack_grouped<kRoom>(this->keys_.unpack(keys[place]), place);
      this->outbox_.add_together(std::span(key).first(kRoom == 1 ? 1 : grouped_.words()));
    }
  }

  const RowKeys grouped_;
  BestOf<Words<kWords>, WordsBefore> best_;
};

template <std::size_t kWords>
std::unique_ptr<Selector> make_selector_of(const CountRows& order, Outbox<std::uint64_t>& outbox) {
  const Question& question = order.rules.question;
  if (question.per_item != 0) return std::make_unique<BestOfEachRow<kWords>>(order, outbox);
  // BestOf holds twice the rows, in a vector that may be twice as large again.
  if (question.top < order.rules.shortlist_bytes / (4 * sizeof(Words<kWords>))) {
    return std::make_unique<BestOverall<kWords>>(order, outbox);
  }
  return std::make_unique<AllAbove<kWords>>(order, outbox);
}

}  // namespace

std::unique_ptr<Selector> make_selector(const CountRows& order, Outbox<std::uint64_t>& outbox) {
  switch (RowKeys::ranked(order.rules.question, order.rules.limits).words()) {
    case 1:
      return make_selector_of<1>(order, outbox);
    case 2:
      return make_selector_of<2>(order, outbox);
    case 3:
      return make_selector_of<3>(order, outbox);
    default:
      return make_selector_of<kMostWords>(order, outbox);
  }
}

}  // namespace crop::internal
