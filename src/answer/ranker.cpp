#include "answer/ranker.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "answer/contest.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// What the contest for the top rows has shown.
struct Standings {
  std::uint64_t rows = 0;
  std::uint64_t certain = 0;
  Bounds last_score;
  Bounds last_count;
  bool full = false;
  bool more_tie = false;
  bool threatened = false;  // a row is not settled, or a rival may come before one
};

}  // namespace

struct Ranker::State {
  State(const Question& asked, Evidence given, std::uint64_t basket_count, std::size_t budget)
      : question(asked),
        product(asked.subject == Subject::kProduct),
        by_value(product && given == Evidence::kCounted),
        by_measure(!product && !asked.ranks_by_count()),
        minimum(product ? asked.minimum : std::max(1.0, std::ceil(asked.minimum))),
        baskets(static_cast<double>(basket_count)),
        // A contest has two sorters, and two contests are held at once for per_item.
        rival_memory(budget / (asked.per_item != 0 ? 4 : 2)),
        row_memory(given == Evidence::kCounted && !by_measure ? 2 * rival_memory : rival_memory),
        overall({false, by_measure}, asked.top, row_memory, rival_memory) {
    if (asked.per_item != 0) {
      by_item.emplace(KeyLayout{true, by_measure}, asked.per_item, row_memory, rival_memory);
    }
  }

  bool qualifies(double strength) const { return strength > 0 && strength >= minimum; }
  Bounds strength_of(const Row& row) const;
  Bounds measure_of(const Row& row) const;
  void offer(const Row& row);
  void choose_partners();
  bool is_certain(const Contender& contender) const;
  Standings judge();
  bool is_exact(const Standings& standings) const;
  double unlisted_upper(const Standings& standings, bool exact) const;
  void for_each_ranked(const Contest::Handler& visit);

  Question question;
  bool product;
  bool by_value;  // rounding error is all that separates the bounds, so it must not rank
  bool by_measure;
  double minimum;
  double baskets;
  std::size_t rival_memory;
  std::size_t row_memory;

  Contest overall;
  std::optional<Contest> by_item;  // its winners go on to `overall`

  double dropped_upper = 0;
  double unseen_upper = 0;
};

// What the minimum is tested against.
Bounds Ranker::State::strength_of(const Row& row) const {
  if (by_value) return {std::abs(row.value), std::abs(row.value)};
  return product ? row.count.magnitude() : row.count;
}

// Question::score(), as bounds.
Bounds Ranker::State::measure_of(const Row& row) const {
  const Measure measure = question.rank_by;
  const Bounds forward = measure_bounds(measure, row.count, row.total_a, row.total_b, baskets);
  if (measure != Measure::kConfidence || question.per_item != 0) return forward;
  const Bounds reverse = measure_bounds(measure, row.count, row.total_b, row.total_a, baskets);
  return {std::max(forward.lower, reverse.lower), std::max(forward.upper, reverse.upper)};
}

void Ranker::State::offer(const Row& row) {
  const Bounds strength = strength_of(row);
  if (!qualifies(strength.upper)) {
    dropped_upper = std::max(dropped_upper, row.count.magnitude().upper);
    return;
  }
  const Bounds score = by_measure ? measure_of(row) : strength;
  const bool settled =
      strength.tight() && (!by_measure || (row.total_a.tight() && row.total_b.tight()));
  Contest& contest = by_item ? *by_item : overall;
  const bool hopeful = contest.is_open_to(score);
  if (!hopeful) dropped_upper = std::max(dropped_upper, row.count.magnitude().upper);
  if (!hopeful && settled) return;

  Contender contender{row, score, settled};
  contender.row.certain = qualifies(strength.lower);
  if (!product && !by_item && item_less(row.item_b, row.item_a)) {
    std::swap(contender.row.item_a, contender.row.item_b);
    std::swap(contender.row.total_a, contender.row.total_b);
  }
  if (hopeful) contest.add(contender);
  if (!settled) contest.add_rival(contender.at_best());
}

void Ranker::State::choose_partners() {
  by_item->judge({.placed = [this](const Contender& partner) { overall.add(partner); },
                  .threat = [this](const Contender& rival) { overall.add_rival(rival); }});
  dropped_upper = std::max(dropped_upper, by_item->unplaced_upper());
  by_item.reset();
}

// Adds the unseen pairs, of which there may be any number, to what the contests have found.
bool Ranker::State::is_certain(const Contender& contender) const {
  if (!contender.row.certain) return false;
  if (!qualifies(unseen_upper) || (question.top == kAllRows && question.per_item == 0)) return true;
  return !by_measure && unseen_upper <= contender.score.lower;
}

Standings Ranker::State::judge() {
  Standings standings;
  const auto placed = [&](const Contender& contender) {
    standings.certain += is_certain(contender) ? 1 : 0;
    standings.last_score = contender.score;
    standings.last_count = contender.row.count;
    standings.full = ++standings.rows == question.top;
  };
  const auto runner_up = [&](const Contender& next) {
    standings.more_tie = standings.full && next.score.tight() &&
                         next.score == standings.last_score &&
                         qualifies(strength_of(next.row).lower);
  };
  overall.judge({placed, [&](const Contender&) { standings.threatened = true; }, runner_up});
  return standings;
}

bool Ranker::State::is_exact(const Standings& standings) const {
  if (standings.threatened) return false;
  // Whether more pairs tie is part of the answer, so that must be known too.
  if (standings.full && !standings.more_tie && overall.best_rival() >= standings.last_score.lower) {
    return false;
  }
  if (!qualifies(unseen_upper)) return true;
  return standings.full && !by_measure && unseen_upper < standings.last_score.lower;
}

// An exact answer is the same however it was reached, so it gives no credit for a tighter bound
// that only this run happens to know.
double Ranker::State::unlisted_upper(const Standings& standings, bool exact) const {
  const double known = std::max({dropped_upper, overall.unplaced_upper(), unseen_upper});
  if (!exact) return known;
  const bool cut_by_count = standings.full && !by_measure;
  if (product) {
    return std::max(known, cut_by_count ? standings.last_count.magnitude().upper : minimum);
  }
  const double implied =
      cut_by_count ? standings.last_count.upper - (standings.more_tie ? 0 : 1) : minimum - 1;
  return by_measure || question.per_item != 0 ? std::max(known, implied) : implied;
}

void Ranker::State::for_each_ranked(const Contest::Handler& visit) {
  overall.judge({.placed = [&](Contender contender) {
    contender.row.certain = is_certain(contender);
    visit(contender);
  }});
}

Ranker::Ranker(const Question& question, Evidence evidence, std::uint64_t baskets,
               std::size_t memory)
    : state_(std::make_unique<State>(question, evidence, baskets, memory)) {}
Ranker::Ranker(Ranker&&) noexcept = default;
Ranker& Ranker::operator=(Ranker&&) noexcept = default;
Ranker::~Ranker() = default;

void Ranker::offer(const Row& row) { state_->offer(row); }

void Ranker::note_outranked(double upper) {
  state_->dropped_upper = std::max(state_->dropped_upper, upper);
}

double Ranker::bar() {
  State& state = *state_;
  if (state.by_measure || state.by_item || state.question.top == kAllRows) return state.minimum;
  const Standings standings = state.judge();
  return std::max(state.minimum, standings.full ? standings.last_score.lower : 0);
}

Answer Ranker::finish(double unseen_upper) {
  const std::shared_ptr<State> state = std::move(state_);
  state->unseen_upper = state->product ? unseen_upper : std::floor(unseen_upper);
  if (state->by_item) state->choose_partners();
  const Standings standings = state->judge();

  Answer answer;
  answer.row_count = standings.rows;
  answer.certain_count = standings.certain;
  answer.exact = state->is_exact(standings);
  answer.more_tie = standings.more_tie;
  answer.unlisted_upper = state->unlisted_upper(standings, answer.exact);
  if (state->question.per_item == 0 || !state->question.grouped) {
    answer.for_each_row = [state](const RowVisitor& visit) {
      state->for_each_ranked([&](const Contender& contender) { visit(contender.row); });
    };
    return answer;
  }
  const auto rows = std::make_shared<RecordSorter>(state->row_memory);
  ContenderEncoder encoder({true, state->by_measure});
  state->for_each_ranked([&](const Contender& contender) { rows->add(encoder.encode(contender)); });
  answer.for_each_row = [rows](const RowVisitor& visit) {
    rows->rewind();
    while (const std::optional<Record> record = rows->next()) visit(decode_contender(*record).row);
  };
  return answer;
}

}  // namespace crop::internal
