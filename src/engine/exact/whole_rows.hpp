// Counts exactly, whatever the question: it keeps the baskets, and then has the workers count each
// item's whole row.
#pragma once

#include "engine/exact/copy.hpp"
#include "engine/exact/item_census.hpp"
#include "engine/finding.hpp"
#include "engine/intake/intake.hpp"
#include "engine/team.hpp"

namespace crop::internal {

class WholeRows {
 public:
  // It takes over the intake's batch, which is the first of a pass.
  WholeRows(const Query& query, Team& team, Intake& intake)
      : query_(query), team_(team), intake_(intake) {}

  // Reads on from a pause of the intake. False if it was stopped, or would have to forget names and
  // may not.
  bool read_on(Intake::Pause pause, const std::function<void()>& on_report_due,
               bool may_forget = true);

  // These cover all that has been read. Pairs under `bar` are known not to be rows.
  Ranked count(const Question& question, double bar);
  Finding report();

 private:
  std::optional<ItemCensus> take_census();
  Ranked count_discoveries(const Question& question, const std::optional<ItemCensus>& census,
                           const StreamTotals& totals);
  void take_batch();
  void forget_names();
  void use_copy(const std::function<void(Copy&)>& use);
  Ranked count_corpus(const Corpus& corpus, const Question& question, double bar);
  bool read_again(Range ids, const Corpus::PartVisitor& visit);

  const Query& query_;
  Team& team_;
  Intake& intake_;
  // Of the batches that it has taken.
  CorpusSize size_;
  StreamTotals totals_;
  std::optional<Copy> copy_;  // empty again if it could not be written
  bool has_forgotten_ = false;
  double heaviest_forgotten_ = 0;  // bounds the pairs of the baskets whose names are gone
  bool has_ended_ = false;
};

// Calls count_above(cut) with the guess at the k-th count, if that is higher than what is known,
// and then with lower cuts until one has left enough rows.
Ranked count_from_guess(const Question& question, const ValueFacts& values, double bar,
                        double guess, Team& team,
                        const std::function<Ranked(double cut)>& count_above);

// For a count that there was no time or room for.
Ranked nothing_counted(const Question& question, double heaviest);

// For RowKeys::Limits.
inline std::uint64_t count_limit(double heaviest) {
  return static_cast<std::uint64_t>(std::min(heaviest, kExactIntegerLimit));
}

// Throws Error where an item's sum of squares would make a cosine wrong, and nothing would show it.
void check_squares(double squares);

// The plain and slow route for more names than fit, where there is no TMPDIR to number them in. It
// reads the source again and again.
Ranked count_without_tmpdir(const Query& query, Team& team, Intake& intake,
                            const Question& question, double bar, double heaviest);

}  // namespace crop::internal
