// The coordinator's state, and the steps that every kind of pass is made of.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "answer/ranker.hpp"
#include "engine/crew_link.hpp"
#include "engine/intake.hpp"
#include "engine/ledger.hpp"
#include "engine/reaches.hpp"
#include "round/sieve.hpp"

namespace crop::internal {

// An answer, with what the passes after it need to know.
struct Finding {
  Answer answer;
  double bar = 0;   // see Ranker::bar()
  double best = 0;  // the highest count that is known to occur, where no row shows it
};

// What the workers will do with a round.
struct RoundUse {
  bool rows_dealt = false;  // see RowDealer
  bool in_order = false;    // see Sieve::Options; a product's round always is
};

// The pressure on the dictionary at which it forgets, between rounds.
inline constexpr double kCrowded = 0.7;

class Workspace {
 public:
  // Starts the workers. `doorbell` may be null.
  Workspace(Settings run_settings, const CrewFactory& make_crew, Doorbell* doorbell);

  bool is_product() const { return settings.question.subject == Subject::kProduct; }
  // Counts, and sums of integer weights, go in steps of 1.
  bool is_integral() const { return !is_product() || integer_weights(); }
  // The highest count, or magnitude, that is under `value`; but at least 0.
  double just_under(double value) const;

  // Intake::fill(), and then whatever the batch needs before it is sieved.
  Intake::Stop fill(std::uint64_t quota = kNoLimit);
  // The pair occurrences of the batch.
  std::uint64_t batch_pairs() { return is_product() ? product_terms_ : intake.batch().pairs; }
  double reach(const Batch& batch, ItemId id) const {
    return reaches_ ? reaches_->of(id) : batch.count_of(id);
  }
  bool may_be_negative() const { return reaches_ && reaches_->saw_negative(); }
  bool is_row(ItemId id) const { return reaches_->is_row(id); }
  // Whether the items in focus and the excluded ones let this pair count. They always have ids, so
  // kRefused may stand for any other item.
  bool is_wanted(ItemId a, ItemId b) const;

  // The items of the batch whose reach is above `cut`; of those, about `most` of the heaviest.
  std::vector<Survivor> survivors(double cut, std::size_t most = SIZE_MAX);
  // Labels the survivors, and sieves `batch`, the whole one or a sample, into the message.
  void write_round(const Batch& batch, std::vector<Survivor>& survivors, MessageWriter& message,
                   RoundUse use = {});

  // Opens a record for each item of the batch and, if `count` is set, adds to its total.
  void record_items(bool count);

  void end_round();
  // Above that pressure, forgets the names that no held pair uses. The batch must be empty.
  void make_room(double most_pressure);

  Ranker make_ranker(const Question& question, Ranker::Evidence evidence) const;
  // `candidate` is as it stands, with its items' totals.
  void offer(const Candidate& candidate, Bounds total_a, Bounds total_b, Ranker& ranker) const;
  // A held pair, which has no direction yet, with the ledger's totals.
  void offer_held(Candidate candidate, Ranker& ranker) const;
  // Gives `ranker` its due from the workers' status, and ends it.
  Finding finish(Ranker& ranker, const Status& status);

  const Settings settings;
  const Plan plan;
  // For a product. Asked once the input has begun.
  std::function<bool()> integer_weights = [] { return false; };
  RunStats stats;
  CrewLink link;  // first, so that the workers inherit nothing that follows
  ThreadPool pool;
  Dictionary dictionary;
  Intake intake;
  Ledger ledger;
  Sieve sieve;
  StreamTotals totals;

 private:
  bool in_focus(ItemId id) const { return std::ranges::binary_search(focus_, id); }
  Pairing pairing() const;
  std::vector<bool> names_in_use();
  bool shed_pairs();

  std::optional<Reaches> reaches_;
  std::uint64_t product_terms_ = 0;
  std::vector<ItemId> focus_;   // sorted
  std::vector<ItemId> pinned_;  // sorted: the items in focus and the excluded ones
};

}  // namespace crop::internal
