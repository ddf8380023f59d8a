// Candidates that compete for a number of places: all together, or for each first item apart.
//
// One with bounds is placed by what it surely has. If it is not settled, it also stands a second
// time, as a rival, where its best case would put it. A row is certain if fewer settled candidates
// and rivals than there are places have a higher score than its lowest.
//
// A counted sum is placed by its value. It is certain unless rounding may hide that a loser beats
// it.
#pragma once

#include "answer/key_sorter.hpp"

namespace crop::internal {

class Contest {
 public:
  using Handler = std::function<void(const Candidate&, std::uint64_t place)>;
  // Called in order of rank.
  struct Outcomes {
    Handler placed = [](const Candidate&, std::uint64_t) {};
    // A rival that would be placed if its best case were true.
    Handler threat = [](const Candidate&, std::uint64_t) {};
    // The candidate next after the last place.
    Handler runner_up = [](const Candidate&, std::uint64_t) {};
  };

  // The keys go by first item if the contest does, and else it has kAllRows places.
  Contest(const RowKeys& keys, Evidence evidence, bool by_item, std::uint64_t places,
          SortOptions sorting);
  Contest(const Contest&) = delete;
  Contest& operator=(const Contest&) = delete;

  const std::shared_ptr<KeySorter>& candidates() const { return candidates_; }
  // Takes the best case of a candidate with bounds.
  void add_rival(const Candidate& rival);
  // Accounts for a counted sum that has no place, and may truly have this score.
  void note_loser(double best_score) { best_loser_ = std::max(best_loser_, best_score); }

  // May be called again.
  void judge(const Outcomes& outcomes);

  double best_rival() const { return best_rival_; }
  // These are whole after judge(). The greatest count, or magnitude, of a candidate with no place:
  double unplaced() const { return unplaced_; }
  // The best score of a counted sum that has lost, and perhaps only by rounding.
  double challenge() const { return challenge_; }

 private:
  void drop(const Candidate& loser);

  bool is_bounded_;
  bool by_item_;
  std::uint64_t places_;
  std::shared_ptr<KeySorter> candidates_;
  std::unique_ptr<KeySorter> rivals_;
  double best_rival_ = -kInfinity;
  double best_loser_ = -kInfinity;
  double challenge_ = -kInfinity;
  double unplaced_ = 0;
};

}  // namespace crop::internal
