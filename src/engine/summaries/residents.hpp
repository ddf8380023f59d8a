// What the summaries and the classic engine share: the workers hold pairs from round to round, by
// ids that the dictionary must then keep.
#pragma once

#include <vector>

#include "answer/ranker.hpp"
#include "engine/crew_link.hpp"
#include "engine/query.hpp"
#include "engine/reading.hpp"
#include "engine/summaries/ledger.hpp"
#include "engine/way.hpp"
#include "round/sieve.hpp"

namespace crop::internal {

class Residents {
 public:
  Residents(const Query& query, Reading& reading, CrewLink& link);

  Ledger& ledger() { return ledger_; }

  // Opens a record for each item of the batch.
  void enter_items();
  // Gives the survivors their labels, and sieves the batch into the message.
  void write_round(std::vector<Survivor>& survivors, bool in_order, MessageWriter& message);
  // Adds the batch to its items' totals, and ends it. They must have been entered.
  void end_round();

  // Above that pressure, forgets the names that no held pair uses. The batch must be empty.
  void make_room(double most_pressure);

  Ranker make_ranker(const Question& question) const;
  // False for an entry of a product that the question leaves out.
  bool is_wanted(PairKey key) const;
  // Offers a held pair in each direction that it has, with the ledger's totals.
  void offer(PairKey key, Bounds count, double value, const Question& question,
             Ranker& ranker) const;
  Finding finish(Ranker& ranker, const Unsent& unsent, const Question& question,
                 const StreamTotals& totals) const;

 private:
  std::vector<bool> names_in_use();
  bool shed_pairs();

  const Query& query_;
  Reading& reading_;
  CrewLink& link_;
  Ledger ledger_;
  Sieve sieve_;
};

}  // namespace crop::internal
