// Contenders that compete for a number of places: all together, or for each first item apart.
//
// Contenders are placed by what they surely have. One that is not settled also stands a second
// time, as a rival, where its best case would put it. A row is certain if fewer settled contenders
// and rivals than there are places have a higher score than its lowest.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "answer/contender.hpp"
#include "sort/external_sort.hpp"

namespace crop::internal {

using RecordSorter = ExternalSort<RecordBuffer>;

class Contest {
 public:
  using Handler = std::function<void(const Contender&)>;

  // Called in order of rank.
  struct Outcomes {
    Handler placed = [](const Contender&) {};
    // A rival that would be placed if its best case were true.
    Handler threat = [](const Contender&) {};
    // The contender next after the last place. It is counted in unplaced_upper().
    Handler runner_up = [](const Contender&) {};
  };

  Contest(KeyLayout layout, std::uint64_t places, std::size_t row_memory, std::size_t rival_memory);
  Contest(const Contest&) = delete;
  Contest& operator=(const Contest&) = delete;

  // Whether a contender of this score is worth adding.
  bool is_open_to(Bounds score) const { return score.lower >= score_floor_; }
  void add(const Contender& contender) { rows_.add(encoder_.encode(contender)); }
  // `rival` comes from Contender::at_best().
  void add_rival(const Contender& rival);

  // May be called at any time, and again.
  void judge(const Outcomes& outcomes);

  // The greatest count, or magnitude, of a contender that has no place. Whole after judge().
  double unplaced_upper() const { return unplaced_upper_; }
  // The highest score of a rival.
  double best_rival() const { return best_rival_; }

 private:
  void note_unplaced(const Contender& contender);

  bool grouped_;
  std::uint64_t places_;
  ContenderEncoder encoder_;
  RecordSorter rows_;
  RecordSorter rivals_;
  // Under these scores, the sorters have dropped a better record already.
  double score_floor_ = -kInfinity;
  double rival_floor_ = -kInfinity;
  double best_rival_ = -kInfinity;
  double unplaced_upper_ = 0;
};

}  // namespace crop::internal
