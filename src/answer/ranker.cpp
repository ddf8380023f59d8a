#include "answer/ranker.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "answer/contest.hpp"
#include "answer/proof.hpp"
#include "items/item.hpp"

namespace crop::internal {

struct Ranker::State {
  State(const Question& asked, Evidence given, std::size_t budget)
      : question(asked),
        by_value(asked.kind.weighted && given == Evidence::kCounted),
        by_measure(!asked.ranks_by_count()),
        // A contest has two sorters, and two contests are held at once for per_item.
        rival_memory(budget / (asked.per_item != 0 ? 4 : 2)),
        row_memory(given == Evidence::kCounted && !by_measure ? 2 * rival_memory : rival_memory),
        overall(layout(false), asked.top, row_memory, rival_memory) {
    if (asked.per_item != 0) {
      by_item.emplace(layout(true), asked.per_item, row_memory, rival_memory);
    }
  }

  KeyLayout layout(bool by_first_item) const { return {by_first_item, by_measure, by_value}; }
  Bounds count_of(const Row& row) const {
    return by_value ? Bounds{row.value, row.value} : row.count;
  }
  Question::Prospect prospect_of(const Row& row) const;
  void offer(const Row& row);
  void choose_partners();
  Standings judge();
  void for_each_ranked(const Contest::Handler& visit);

  Question question;
  bool by_value;  // rounding error is all that separates the bounds, so it must not rank
  bool by_measure;
  std::size_t rival_memory;
  std::size_t row_memory;

  Contest overall;
  std::optional<Contest> by_item;  // its winners go on to `overall`

  double dropped_upper = 0;
  Proof proof{question, 0};
};

// Whether the row reaches all thresholds.
Question::Prospect Ranker::State::prospect_of(const Row& row) const {
  const Bounds strength = count_of(row).magnitude();
  if (!question.qualifies(strength.upper)) return {false, false};
  const auto [surely, possibly] = question.meets_thresholds(row.count, row.total_a, row.total_b);
  return {surely && question.qualifies(strength.lower), possibly};
}

void Ranker::State::offer(const Row& row) {
  const Question::Prospect prospect = prospect_of(row);
  if (!prospect.possibly) {
    dropped_upper = std::max(dropped_upper, row.count.magnitude().upper);
    return;
  }
  const Bounds count = count_of(row);
  const Bounds score = question.score(count, row.total_a, row.total_b);
  const bool settled = count.magnitude().tight() && prospect.surely &&
                       (!by_measure || (row.total_a.tight() && row.total_b.tight()));
  Contest& contest = by_item ? *by_item : overall;
  const bool hopeful = contest.is_open_to(score);
  if (!hopeful) dropped_upper = std::max(dropped_upper, row.count.magnitude().upper);
  if (!hopeful && settled) return;

  Contender contender{row, score, settled};
  contender.row.certain = prospect.surely;
  if (!question.kind.directed && !by_item && item_less(row.item_b, row.item_a)) {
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

Standings Ranker::State::judge() {
  Standings standings;
  const auto placed = [&](const Contender& contender) {
    standings.certain += contender.row.certain && proof.is_safe(contender.score.lower) ? 1 : 0;
    standings.last_score = contender.score;
    standings.last_count = contender.row.count;
    ++standings.rows;
  };
  const auto runner_up = [&](const Contender& next) {
    standings.more_tie =
        next.score.tight() && next.score == standings.last_score && prospect_of(next.row).surely;
  };
  overall.judge({placed, [&](const Contender&) { standings.in_doubt = true; }, runner_up});
  // Whether more pairs tie is part of the answer, so that must be known too.
  if (standings.rows == question.top && !standings.more_tie &&
      overall.best_rival() >= standings.last_score.lower) {
    standings.in_doubt = true;
  }
  standings.unplaced = std::max(dropped_upper, overall.unplaced_upper());
  return standings;
}

void Ranker::State::for_each_ranked(const Contest::Handler& visit) {
  overall.judge({.placed = [&](Contender contender) {
    contender.row.certain = contender.row.certain && proof.is_safe(contender.score.lower);
    visit(contender);
  }});
}

Ranker::Ranker(const Question& question, Evidence evidence, std::size_t memory)
    : state_(std::make_unique<State>(question, evidence, memory)) {}
Ranker::Ranker(Ranker&&) noexcept = default;
Ranker& Ranker::operator=(Ranker&&) noexcept = default;
Ranker::~Ranker() = default;

void Ranker::offer(const Row& row) { state_->offer(row); }

void Ranker::note_outranked(double upper) {
  state_->dropped_upper = std::max(state_->dropped_upper, upper);
}

double Ranker::bar() {
  State& state = *state_;
  return state.proof.bar(state.question.wants_top_counts() ? state.judge() : Standings());
}

Answer Ranker::finish(double unseen_upper) {
  const std::shared_ptr<State> state = std::move(state_);
  state->proof = Proof(state->question, unseen_upper);
  if (state->by_item) state->choose_partners();
  Answer answer = state->proof.conclude(state->judge());
  answer.all_tight = state->by_value;
  if (state->question.per_item == 0 || !state->question.grouped) {
    answer.for_each_row = [state](const RowVisitor& visit) {
      state->for_each_ranked([&](const Contender& contender) { visit(contender.row); });
    };
    return answer;
  }
  const auto rows = std::make_shared<RecordSorter>(SortOptions{state->row_memory});
  ContenderEncoder encoder(state->layout(true));
  state->for_each_ranked([&](const Contender& contender) { rows->add(encoder.encode(contender)); });
  answer.for_each_row = [rows](const RowVisitor& visit) {
    rows->rewind();
    while (const Record* record = rows->next()) visit(decode_contender(*record).row);
  };
  return answer;
}

}  // namespace crop::internal
