// The selectors: all pairs above a threshold, the best of all rows, and the best of each row.
#include <array>
#include <cmath>
#include <limits>

#include "rows/selectors.hpp"
#include "sort/best_of.hpp"

namespace crop::internal {
namespace {

struct Context {
  const SelectorRules& rules;
  const Labels& labels;
  const std::optional<Words<kMostWords>>& bar;
  Outbox<std::uint64_t>& outbox;
};

// What they share: a pair is judged against the bar, the key of the last pair that is still wanted.
template <std::size_t kWords>
class Judge : public AnswerSelector {
 public:
  explicit Judge(const Context& context)
      : labels_(context.labels),
        question_(context.rules.keys.question),
        keys_(context.rules.keys.ranked()),
        outbox_(context.outbox),
        above_cut_(std::nextafter(context.rules.cut, kInfinity)) {
    lose(context.rules.cut);
    if (context.bar) std::copy_n(context.bar->begin(), kWords, bar_.emplace().begin());
  }

  bool begin_row(Label row) override {
    row_ = row;
    rank_ = labels_.ranks[row];
    total_ = labels_.first_margin(row);
    move_hurdle();
    if (has_thresholds_) {
      thresholds_ = {
          question_.hurdle(Measure::kConfidence, question_.min_confidence.rounded(), total_),
          question_.hurdle(Measure::kLift, question_.min_lift.rounded(), total_),
          question_.hurdle(Measure::kP, question_.least_significance, total_)};
    }
    const double reach = labels_.reach(row);
    if (reach >= above_lost_) return true;
    if (reach < least(labels_.rows_are_lightest() ? total_ : 0)) return false;
    if (!bar_ || !question_.ranks_by_count()) return true;
    // Where millions of pairs tie, most rows cannot have one that comes early enough.
    return WordsBefore()(key_of(0, {0, reach, 0}, reach, 0), *bar_);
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
    return labels_.reach(row_) < above_lost_ ? hurdle_.share_of(unit) : 0;
  }

  LeftOut finish() override { return {.unplaced = lost_, .challenge = challenge_}; }

  bool may_want(double count, double total) const final {
    return hurdle_.is_cleared(count, total) && thresholds_.back().is_cleared(count, total);
  }

  bool offer_one(const Partner& partner) final {
    has_taken_ = false;
    offer({&partner, 1});
    return has_taken_;
  }

 protected:
  using Key = Words<kWords>;

  // Calls take(key) for each partner that comes before the bar.
  template <class Take>
  void judge(std::span<const Partner> partners, const Take& take) {
    const bool by_count = question_.ranks_by_count();
    // The first are the likely winners, whose ranks will be needed.
    for (const Partner& partner :
         partners.first(by_count ? 0 : std::min<std::size_t>(partners.size(), 16))) {
      __builtin_prefetch(&labels_.ranks[partner.column]);
    }
    for (const Partner& partner : partners) {
      if (!admits_all_ && !labels_.admits(row_, partner.column)) continue;
      const double size = std::abs(partner.value);
      const double most = kWords == 1 ? size : Bounds::around(size, partner.error).upper;
      const double total = by_count && !has_thresholds_ ? 0 : labels_.second_margin(partner.column);
      const unsigned flags = kWords == 1 || partner.error == 0 ? 0 : doubts_of(partner);
      if (most >= minimum_ && (size > 0 || question_.negative) && hurdle_.is_cleared(size, total) &&
          (!has_thresholds_ || meets_thresholds(size, total))) {
        const double score = by_count ? size : question_.score(partner.value, total_, total);
        const Key key = key_of(labels_.ranks[partner.column], partner, score, flags);
        if (score >= least_score_ && (!bar_ || WordsBefore()(key, *bar_))) {
          take(key);
          has_taken_ = true;
          continue;
        }
      }
      lose(most);
      if (flags == 0 || most < minimum_) continue;
      challenge(by_count ? most : question_.score(partner.value + partner.error, total_, total));
    }
  }

  // Judges them for places in `best`, whose bar is then this one's.
  void judge_for(BestOf<Key, WordsBefore>& best, std::span<const Partner> partners) {
    judge(partners, [&](const Key& key) {
      if (best.add(key, loser())) set_bar(best.bar());
    });
  }

  auto loser() {
    return [this](const Key& key) {
      const Candidate pair = keys_.unpack(key.data());
      lose(pair.count.largest());
      if (!pair.is_settled()) challenge(pair.true_score().upper);
    };
  }

  void lose(double upper) {
    if (upper < above_lost_) [[likely]] {
      return;
    }
    lost_ = upper;
    above_lost_ = std::nextafter(upper, kInfinity);
  }
  void challenge(double score) { challenge_ = std::max(challenge_, score); }

  void set_bar(const std::optional<Key>& bar) {
    bar_ = bar;
    move_hurdle();
  }
  void send(const Key& key) { outbox_.add_together(key); }

  const Labels& labels_;
  const Question question_;
  const RowKeys keys_;
  Outbox<std::uint64_t>& outbox_;
  Label row_ = 0;
  std::optional<Key> bar_;
  double challenge_ = -kInfinity;

 private:
  Key key_of(Rank partner_rank, const Partner& partner, double score, unsigned flags) const {
    const bool is_first =
        question_.kind.directed || question_.per_item != 0 || rank_ < partner_rank;
    return keys_.template pack<kWords>({.a = is_first ? rank_ : partner_rank,
                                        .b = is_first ? partner_rank : rank_,
                                        .value = partner.value,
                                        .error = partner.error,
                                        .score = {score, score},
                                        .flags = flags});
  }

  // Rounding that is far under the least term of a sum cannot have hidden one. Such a sum stands
  // for itself, and others that differ from it by no more tie with it.
  unsigned doubts_of(const Partner& partner) const {
    constexpr double kFarUnder = 1.0 / 1024;
    const double size = std::abs(partner.value);
    const bool is_sharp =
        partner.error < kFarUnder * labels_.least[row_] * labels_.least[partner.column];
    if (is_sharp && (size == 0 || (size > partner.error && size >= minimum_))) return 0;
    return Candidate::kUnsettled | (size - partner.error < minimum_ ? Candidate::kDoubted : 0);
  }

  bool meets_thresholds(double count, double total) const {
    return count >= std::max(thresholds_[0].line(total), thresholds_[1].line(total)) &&
           (question_.most_tallied > 0 || thresholds_[2].is_cleared(count, total)) &&
           beside_score_.meets_thresholds({count, total_, total});
  }

  void move_hurdle() {
    hurdle_ = bar_ ? question_.hurdle(keys_.score_of(bar_->data()), total_) : Hurdle();
  }

  const double above_cut_;
  const double minimum_ =
      question_.negative ? question_.minimum
                         : std::max(question_.least(), std::numeric_limits<double>::denorm_min());
  // A p is costly, so where it is the score it is worked out only as that.
  const bool scores_p_ = question_.rank_by == Measure::kP;
  const double least_score_ = scores_p_ ? question_.least_significance : -kInfinity;
  const Question beside_score_ = scores_p_ ? question_.without_max_p() : question_;
  const bool has_thresholds_ = question_.has_measure_thresholds();
  const bool admits_all_ = labels_.admits_all();
  Rank rank_ = 0;
  double total_ = 1;
  Hurdle hurdle_;
  std::array<Hurdle, 3> thresholds_;  // of confidence and lift, which are lines, and of p
  bool has_taken_ = false;
  double lost_ = 0;
  double above_lost_ = 0;
};

// Sends every pair that reaches the minimum, and the coordinator's bar if it has one.
template <std::size_t kWords>
class AllAbove final : public Judge<kWords> {
 public:
  using Judge<kWords>::Judge;

  void offer(std::span<const Partner> partners) override {
    this->judge(partners, [this](const Words<kWords>& key) { this->send(key); });
  }
};

// The same for a count before --fdr, which has a guess at the p that will pass.
template <std::size_t kWords>
class AllAboveGuess final : public Judge<kWords> {
 public:
  using Judge<kWords>::Judge;

  bool begin_row(Label row) override {
    const Question& question = this->question_;
    guess_ = question.hurdle(Measure::kP, question.guessed_significance,
                             this->labels_.first_margin(row));
    return Judge<kWords>::begin_row(row);
  }

  void offer(std::span<const Partner> partners) override {
    for (const Partner& partner : partners) {
      if (!this->labels_.admits(this->row_, partner.column)) continue;
      const double total = this->labels_.second_margin(partner.column);
      // Only for a single meeting is that quick to tell.
      tallied_ += partner.value > 1 || this->may_want(1, total) ? 1 : 0;
      if (static_cast<double>(tallied_) <= this->question_.most_tallied &&
          guess_.is_cleared(partner.value, total)) {
        this->judge({&partner, 1}, [this](const Words<kWords>& key) { this->send(key); });
      } else {
        this->lose(partner.value);
      }
    }
  }

  LeftOut finish() override {
    LeftOut left_out = Judge<kWords>::finish();
    left_out.tallied = tallied_;
    return left_out;
  }

 private:
  Hurdle guess_;
  std::uint64_t tallied_ = 0;
};

// Keeps the top pairs of all its rows, and one more to show whether the last is tied.
template <std::size_t kWords>
class BestOverall final : public Judge<kWords> {
 public:
  explicit BestOverall(const Context& context)
      : Judge<kWords>(context), best_(this->question_.top + 1) {
    best_.reset(this->bar_);
  }

  void offer(std::span<const Partner> partners) override { this->judge_for(best_, partners); }

  LeftOut finish() override {
    for (const Words<kWords>& key : best_.kept(this->loser())) this->send(key);
    return Judge<kWords>::finish();
  }

 private:
  BestOf<Words<kWords>, WordsBefore> best_;
};

// Whether partners of one count come in the order that Selector::places_in_a_row() promises.
bool has_plain_ties(const Question& question, const Labels& labels) {
  if (question.ranks_partners_by_count())
    return question.min_lift.is_zero() && question.least_significance == 0;
  // These do not always fall with the partner's count.
  return labels.second_class == 0 && question.rank_by != Measure::kConviction &&
         question.rank_by != Measure::kP &&
         (question.rank_by != Measure::kLlr || !question.kind.directed);
}

// Sends the best partners of each row as it ends.
template <std::size_t kWords>
class BestOfEachRow final : public Judge<kWords> {
 public:
  // Of sums it keeps a runner-up, who may have lost only by rounding.
  explicit BestOfEachRow(const Context& context)
      : Judge<kWords>(context),
        places_(this->question_.per_item),
        is_grouped_(context.rules.keys.comes_grouped()),
        sent_keys_(context.rules.keys.keys()),
        best_(places_ + (this->question_.kind.weighted ? 1 : 0)) {}

  bool begin_row(Label row) override {
    best_.reset();
    this->bar_.reset();
    return Judge<kWords>::begin_row(row);
  }

  void offer(std::span<const Partner> partners) override {
    if (this->labels_.lists_partners(this->row_)) return this->judge_for(best_, partners);
    // The report bounds the pairs of the other items too.
    for (const Partner& partner : partners) {
      if (this->labels_.is_across(this->row_, partner.column)) this->lose(partner.value);
    }
  }

  void end_row() override {
    const std::span<const Words<kWords>> keys = best_.best(this->loser());
    if (this->question_.kind.weighted) return send_sums(keys);
    for (std::size_t place = 0; place < keys.size(); ++place) {
      is_grouped_ ? send_at(place, this->keys_.unpack(keys[place].data()))
                  : this->send(keys[place]);
    }
  }

  LeftOut finish() override {
    this->challenge_ = any_challenge_;
    return Judge<kWords>::finish();
  }

  // One more than it can place, so that it hears of the heaviest loser.
  std::size_t places_in_a_row() const override {
    return this->labels_.hashes.empty() && !this->question_.across &&
                   has_plain_ties(this->question_, this->labels_)
               ? places_ + 1
               : 0;
  }

 private:
  void send_at(std::size_t place, const Candidate& pair) {
    if (sent_keys_.words() == 1)
      return this->outbox_.add(sent_keys_.template pack<1>(pair, place)[0]);
    const Words<kMostWords> key = sent_keys_.template pack<kMostWords>(pair, place);
    this->outbox_.add_together(std::span(key).first(sent_keys_.words()));
  }

  void send_sums(std::span<const Words<kWords>> keys) {
    if (keys.size() > places_) {
      this->loser()(keys.back());
      this->challenge(this->keys_.score_of(keys.back().data()));
    }
    const double challenge = std::exchange(this->challenge_, -kInfinity);
    bool is_in_doubt = keys.size() < places_;
    for (std::size_t place = 0; place < std::min(keys.size(), places_); ++place) {
      Candidate pair = this->keys_.unpack(keys[place].data());
      if (pair.true_score().lower < challenge) {
        pair.flags |= Candidate::kDoubted;
        is_in_doubt = true;
      }
      send_at(place, pair);
    }
    if (is_in_doubt) any_challenge_ = std::max(any_challenge_, challenge);
  }

  const std::size_t places_;
  const bool is_grouped_;
  const RowKeys sent_keys_;
  BestOf<Words<kWords>, WordsBefore> best_;
  double any_challenge_ = -kInfinity;
};

template <std::size_t kWords>
std::unique_ptr<AnswerSelector> make_selector_of(const Context& context) {
  if (context.rules.keys.question.per_item != 0)
    return std::make_unique<BestOfEachRow<kWords>>(context);
  if (context.rules.keys.question.most_tallied > 0)
    return std::make_unique<AllAboveGuess<kWords>>(context);
  if (context.rules.holds_top()) return std::make_unique<BestOverall<kWords>>(context);
  return std::make_unique<AllAbove<kWords>>(context);
}

}  // namespace

std::unique_ptr<AnswerSelector> make_selector(const SelectorRules& rules, const Labels& labels,
                                              const std::optional<Words<kMostWords>>& bar,
                                              Outbox<std::uint64_t>& outbox) {
  constexpr std::array kByWords{make_selector_of<1>, make_selector_of<2>, make_selector_of<3>,
                                make_selector_of<kMostWords>};
  auto selector = kByWords.at(rules.keys.ranked().words() - 1)({rules, labels, bar, outbox});
  return rules.keys.question.negative ? with_unmet_partners(std::move(selector), labels)
                                      : std::move(selector);
}

}  // namespace crop::internal
