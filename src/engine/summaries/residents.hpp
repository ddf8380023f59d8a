// What the summaries and the classic engine share: the workers hold pairs from round to round, by
// ids that the dictionary must then keep.
#pragma once

#include "answer/ranking.hpp"
#include "engine/finding.hpp"
#include "engine/intake/intake.hpp"
#include "engine/query.hpp"
#include "engine/summaries/ledger.hpp"
#include "engine/team.hpp"

namespace crop::internal {

class Residents {
 public:
  Residents(const Query& query, Team& team, Vocabulary& vocabulary);
  virtual ~Residents() = default;

  // Hands the batch to the workers, and returns while they take it in. The result is how many words
  // the next should have at most.
  std::size_t add(const Batch& batch);
  // The answer must be dropped before the dictionary forgets.
  virtual Finding report(const Settings& asking) = 0;
  // Above that pressure, forgets the names that no held pair uses. The batch must be empty.
  void make_room(double most_pressure);

  // For names that the dictionary has just forgotten.
  virtual void forget(std::span<const ItemId> ids) { ledger_.forget(ids); }

  const StreamTotals& totals() const { return totals_; }
  const Ledger& ledger() const { return ledger_; }

  // Ranks the pairs that the workers hold.
  class Report {
   public:
    Report(Residents& residents, const Settings& asking);

    const Question& question() const { return question_; }
    // False for an entry of a product that the question leaves out.
    bool admits(PairKey key) const;
    // Offers a held pair in each direction that it has.
    void offer(PairKey key, Bounds count, double value);
    Finding finish(const Unsent& unsent);

   private:
    // The ranks of its items, in the order of a row.
    std::pair<Rank, Rank> ranks_of(PairKey key) const;

    Residents& residents_;
    Question question_;
    Range ids_;
    std::vector<Rank> ranks_;  // by id
    std::shared_ptr<DictionaryItems> items_;
    std::vector<bool> leads_;  // by rank
    std::optional<Ranking> ranking_;
  };

 protected:
  // As add(). The ledger has the batch's items, but not yet their totals.
  virtual std::size_t count(const Batch& batch) = 0;
  // The items above the cut, in an order that does not depend on their ids.
  std::vector<ItemId> items_by_hash(double cut, const Corpus& corpus) const;

  const Query& query_;
  Team& team_;
  Vocabulary& vocabulary_;
  Ledger ledger_;
  StreamTotals totals_;

 private:
  friend class SketchLoader;

  std::vector<bool> in_use(Range ids);
  bool shed_pairs();
};

}  // namespace crop::internal
