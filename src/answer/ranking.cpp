#include "answer/ranking.hpp"

#include <cassert>

namespace crop::internal {

Ranking::Ranking(const KeyRules& rules, const SortOptions& sorting)
    : rules_(rules), sorting_(sorting) {
  const Evidence evidence = rules.limits.evidence;
  const bool chooses_partners = question_.per_item != 0 && !rules.has_places;
  KeyRules overall = rules;
  overall.has_places = !is_bounded();
  is_grouped_ = overall.comes_grouped();
  // Two sorts are then under way at once.
  if (chooses_partners || is_bounded() || question_.grouped != is_grouped_) sorting_.memory /= 2;
  // Each worker's grouped keys come in order. Others are quicker to sort as one than to merge.
  if (!rules.comes_grouped()) sorting_.lanes = 1;
  overall_.emplace(overall.keys(), evidence, false, question_.top, sorting_);
  if (!chooses_partners) return;
  by_item_.emplace(RowKeys(question_, rules.limits, {.by_first_item = true}), evidence, true,
                   question_.per_item, sorting_);
}

void Ranking::add_keys(std::span<const std::uint64_t> words, std::size_t lane) {
  assert(!by_item_);
  overall_->candidates()->add_keys(words, lane % sorting_.lanes);
}

void Ranking::add(const Candidate& pair) { first_contest().candidates()->add(pair); }

void Ranking::offer(Candidate pair, Bounds margin_a, Bounds margin_b) {
  const Bounds size = pair.count.magnitude();
  const auto qualifies = [&](double count) {
    return question_.negative ? count >= question_.minimum : question_.qualifies(count);
  };
  const Question::Prospect prospect =
      qualifies(size.upper) ? question_.meets_thresholds(pair.count, margin_a, margin_b)
                            : Question::Prospect{false, false};
  if (!prospect.possibly) return leave_out({.unplaced = size.upper});
  const bool surely_qualifies = prospect.surely && qualifies(size.lower);
  const bool is_settled = surely_qualifies && size.tight() &&
                          (question_.ranks_by_count() || (margin_a.tight() && margin_b.tight()));
  pair.score = question_.score(pair.count, margin_a, margin_b);
  pair.flags =
      (surely_qualifies ? 0 : Candidate::kDoubted) | (is_settled ? 0 : Candidate::kUnsettled);
  add(pair);
  if (is_settled) return;
  first_contest().add_rival({.a = pair.a,
                             .b = pair.b,
                             .count = {size.upper, size.upper},
                             .score = {pair.score.upper, pair.score.upper}});
}

std::optional<Words<kMostWords>> Ranking::bar() {
  KeySorter& candidates = *overall_->candidates();
  const std::uint64_t* key = question_.per_item == 0 ? candidates.cutoff() : nullptr;
  if (key == nullptr) return std::nullopt;
  Words<kMostWords> bar{};
  std::copy_n(key, candidates.keys().words(), bar.begin());
  return bar;
}

void Ranking::choose_partners() {
  KeySorter& winners = *overall_->candidates();
  by_item_->judge(
      {.placed = [&](const Candidate& pair, std::uint64_t place) { winners.add(pair, place); },
       .threat = [&](const Candidate& rival, std::uint64_t) { overall_->add_rival(rival); }});
  leave_out({.unplaced = by_item_->unplaced(),
             .unseen = by_item_->candidates()->was_cut_short() ? kInfinity : 0,
             .challenge = by_item_->challenge()});
  challenge_ = left_out_.challenge;
  by_item_.reset();
}

bool Ranking::is_certain(const Candidate& row, const Proof& proof) const {
  if ((row.flags & Candidate::kDoubted) != 0) return false;
  // A row of an item is then counted whole or not at all, so an unseen one takes no place from it.
  if (rules_.has_places && question_.top == kAllRows) return true;
  const double least = is_bounded() ? row.score.lower : row.true_score().lower;
  return (is_grouped_ ? challenge_ == -kInfinity : least >= challenge_) &&
         proof.is_safe(is_grouped_ ? 0 : least);
}

Standings Ranking::judge(const Proof& proof) {
  // A sum whose digits have mostly cancelled may be out of order, even if it belongs.
  constexpr double kLostDigits = 1e-6;
  Standings standings;
  const KeySorter& candidates = *overall_->candidates();
  if (question_.top == kAllRows && !is_bounded() && !question_.kind.weighted) {
    standings.rows = candidates.size();
    standings.certain = is_certain({}, proof) ? standings.rows : 0;
    return standings;
  }
  const auto placed = [&](const Candidate& row, std::uint64_t /*place*/) {
    const bool certain = is_certain(row, proof);
    ++standings.rows;
    standings.certain += certain ? 1 : 0;
    standings.last_score = row.score;
    standings.last_count = row.count;
    standings.in_doubt |=
        !is_bounded() && (!certain || row.error > kLostDigits * std::abs(row.value));
  };
  const auto runner_up = [&](const Candidate& next, std::uint64_t /*place*/) {
    standings.more_tie = next.score.tight() && next.score == standings.last_score &&
                         (next.flags & Candidate::kDoubted) == 0;
  };
  overall_->judge(
      {placed, [&](const Candidate&, std::uint64_t) { standings.in_doubt = true; }, runner_up});
  // Whether more pairs tie is part of the answer, so that must be known too.
  standings.in_doubt |= standings.rows == question_.top && !standings.more_tie &&
                        overall_->best_rival() >= standings.last_score.lower;
  return standings;
}

// Puts the rows in the order of the report, each with the last word on whether it is certain.
std::shared_ptr<KeySorter> Ranking::list_again(const Proof& proof, Standings& standings) {
  struct Enough {};
  const bool is_cut_short = overall_->candidates()->was_cut_short();
  std::shared_ptr<KeySorter> rows = KeySorter::make(
      {question_, rules_.limits, {question_.grouped, standings.rows | 1, true}},
      {.memory = sorting_.memory, .pool = sorting_.pool, .doorbell = sorting_.doorbell});
  standings.certain = 0;
  const auto list = [&](Candidate row, std::uint64_t place) {
    if (place == standings.rows) throw Enough();
    const bool certain = !is_cut_short && is_certain(row, proof);
    standings.certain += certain ? 1 : 0;
    row.flags = certain ? 0 : Candidate::kDoubted;
    rows->add(row, place);
  };
  try {
    overall_->judge({.placed = list});
  } catch (const Enough&) {  // NOLINT(bugprone-empty-catch): it only ends the loop
  }
  return rows;
}

Ranked Ranking::finish(std::shared_ptr<RankedItems> items) {
  if (by_item_) choose_partners();
  overall_->note_loser(left_out_.challenge);
  const double most =
      question_.kind.weighted ? kInfinity : static_cast<double>(rules_.limits.count);
  const Proof proof(question_, left_out_.unseen < kInfinity ? left_out_.unseen : most);
  std::shared_ptr<KeySorter> rows = overall_->candidates();
  rows->rewind();
  Standings standings = judge(proof);
  const auto own_up_if_cut_short = [&] {
    if (!rows->was_cut_short()) return;
    standings = {.rows = std::min(standings.rows, ExternalSort<WordBuffer<1>>::kRecordsInAHurry),
                 .last_score = standings.last_score,
                 .last_count = standings.last_count,
                 .in_doubt = true,
                 .unplaced = most};
  };
  own_up_if_cut_short();

  // With a place for every pair, a loser may be missing, but can take no row's place.
  if (question_.top != kAllRows) challenge_ = std::max(challenge_, overall_->challenge());
  standings.in_doubt |= std::max(challenge_, overall_->challenge()) > -kInfinity;
  if (standings.certain < standings.rows || challenge_ > -kInfinity ||
      question_.grouped != is_grouped_) {
    rows = list_again(proof, standings);
    rows->rewind();
    own_up_if_cut_short();
  }
  standings.unplaced = std::max({standings.unplaced, left_out_.unplaced, overall_->unplaced()});

  const std::size_t threads = sorting_.pool != nullptr ? sorting_.pool->size() : 1;
  Ranked ranked{proof.conclude(standings),
                proof.bar(standings),
                {std::move(rows), std::move(items), threads},
                rules_.limits,
                left_out_.tallied};
  ranked.answer.all_tight = !is_bounded();
  attach_rows(ranked.rows, ranked.answer);
  return ranked;
}

}  // namespace crop::internal
