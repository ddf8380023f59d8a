#include "answer/proof.hpp"

#include <algorithm>
#include <cmath>

namespace crop::internal {

Proof::Proof(const Question& question, double unseen)
    : question_(question), unseen_(question.kind.weighted ? unseen : std::floor(unseen)) {}

bool Proof::is_safe(double score) const {
  const bool lists_all = question_.top == kAllRows && question_.per_item == 0;
  return !question_.qualifies(unseen_) || lists_all ||
         (question_.ranks_by_count() && unseen_ <= score);
}

bool Proof::is_cut_by_count(const Standings& standings) const {
  return standings.rows == question_.top && question_.ranks_by_count();
}

double Proof::bar(const Standings& standings) const {
  const bool has_bar = is_cut_by_count(standings) && question_.per_item == 0;
  return std::max(question_.least(), has_bar ? standings.last_score.lower : 0);
}

Answer Proof::conclude(const Standings& standings) const {
  const bool cut_by_count = is_cut_by_count(standings);
  Answer answer;
  answer.row_count = standings.rows;
  answer.certain_count = standings.certain;
  answer.more_tie = standings.more_tie;
  answer.exact = !standings.in_doubt && (!question_.qualifies(unseen_) ||
                                         (cut_by_count && unseen_ < standings.last_score.lower));
  answer.unlisted_upper = std::max(standings.unplaced, unseen_);
  if (!answer.exact) return answer;

  // An exact answer is the same however it was reached, so it gives no credit for a tighter bound
  // that only this run happens to know.
  double implied = cut_by_count ? standings.last_count.largest() : question_.least();
  if (!question_.kind.weighted) {
    implied -= cut_by_count && standings.more_tie ? 0 : 1;
    if (!question_.needs_margins() && question_.per_item == 0) answer.unlisted_upper = 0;
  }
  answer.unlisted_upper = std::max(answer.unlisted_upper, implied);
  return answer;
}

}  // namespace crop::internal
