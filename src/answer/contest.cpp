#include "answer/contest.hpp"

namespace crop::internal {
namespace {

// Counts scores that come in falling order.
class Leaders {
 public:
  void add(double score) {
    above_last_ = above(score);
    last_ = score;
    ++count_;
  }
  std::uint64_t count() const { return count_; }
  // `score` is no higher than any that was added.
  std::uint64_t above(double score) const { return score < last_ ? count_ : above_last_; }

 private:
  std::uint64_t count_ = 0;
  std::uint64_t above_last_ = 0;
  double last_ = kInfinity;
};

}  // namespace

Contest::Contest(const RowKeys& keys, Evidence evidence, bool by_item, std::uint64_t places,
                 SortOptions sorting)
    : is_bounded_(evidence == Evidence::kBounded), by_item_(by_item), places_(places) {
  // One more than the places shows whether there is a tie for the last.
  if (!by_item && places != kAllRows) sorting.keep = places + 1;
  if (is_bounded_) sorting.memory /= 2;
  candidates_ = KeySorter::make(keys, sorting, [this](const Candidate& loser) { drop(loser); });
  rivals_ = KeySorter::make(keys, sorting);
}

void Contest::add_rival(const Candidate& rival) {
  best_rival_ = std::max(best_rival_, rival.score.upper);
  rivals_->add(rival);
}

void Contest::drop(const Candidate& loser) {
  unplaced_ = std::max(unplaced_, loser.count.largest());
  if (!is_bounded_ && !loser.is_settled()) note_loser(loser.true_score().upper);
}

// Walks the candidates and the rivals together, in the order of their keys. A rival never comes
// after its own candidate, so none is left over when an item's contest ends.
void Contest::judge(const Outcomes& outcomes) {
  const RowKeys keys = candidates_->keys();
  candidates_->rewind();
  rivals_->rewind();
  const std::uint64_t* rival = rivals_->next();
  Leaders leaders;
  Rank item = 0;
  std::uint64_t place = 0;
  double weakest = kInfinity;  // the least that a placed sum may score
  const auto pass_rivals = [&](const std::uint64_t* until) {
    for (; rival != nullptr; rival = rivals_->next()) {
      if (until != nullptr &&
          std::lexicographical_compare(until, until + keys.words(), rival, rival + keys.words())) {
        return;
      }
      const Candidate best = keys.unpack(rival);
      if (leaders.count() < places_) outcomes.threat(best, leaders.count());
      leaders.add(best.score.upper);
    }
  };
  for (const std::uint64_t* key = nullptr; (key = candidates_->next()) != nullptr; ++place) {
    Candidate pair = keys.unpack(key);
    if (by_item_ && std::exchange(item, pair.a) != pair.a) {
      leaders = {};
      place = 0;
      weakest = kInfinity;
    }
    pass_rivals(key);
    if (place >= places_) {
      if (place == places_) outcomes.runner_up(pair, place);
      unplaced_ = std::max(unplaced_, pair.count.largest());
      if (!is_bounded_ && pair.true_score().upper > weakest) {
        challenge_ = std::max(challenge_, pair.true_score().upper);
      }
    } else {
      const std::uint64_t itself = pair.score.tight() ? 0 : 1;
      if (leaders.above(pair.score.lower) - itself >= places_) pair.flags |= Candidate::kDoubted;
      if (!is_bounded_) weakest = std::min(weakest, pair.true_score().lower);
      outcomes.placed(pair, place);
    }
    if (pair.is_settled() || !is_bounded_) leaders.add(pair.score.lower);
  }
  pass_rivals(nullptr);
  if (best_loser_ > weakest || place < places_) challenge_ = std::max(challenge_, best_loser_);
}

}  // namespace crop::internal
