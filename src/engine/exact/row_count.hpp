// One count of whole rows: it cuts a corpus into blocks for the workers, and ranks what they
// select.
#pragma once

#include "engine/exact/block_plan.hpp"
#include "engine/query.hpp"
#include "engine/team.hpp"
#include "rows/row_counter.hpp"

namespace crop::internal {

struct RowJob {
  KeyRules keys;
  double cut = 0;        // pairs of at most this count, or magnitude, may be left out
  std::size_t room = 0;  // for the blocks, the workers and the ranking
  std::optional<std::size_t> ranking_bytes{};  // if that is not for the count to choose
  std::function<Rank(Rank)> rank_at{};         // see LabelRules
};

class RowCount {
 public:
  // `items` are in the order of their names. It keeps the board until it ends.
  RowCount(const Query& query, Team& team, const Corpus& corpus, std::span<const ItemId> items,
           RowJob job);

  // What suits the ranking of this count.
  SortOptions sorting() const;

  // take(worker, words) gets the keys of KeyRules::keys(). After a stop, the rows that there was no
  // time for are left out.
  void run(Ranking& ranking,
           const std::function<void(std::size_t, std::span<const std::uint64_t>)>& take);

 private:
  struct Dealt {
    std::span<const Label> rows;
    std::span<const std::uint32_t> worker_starts;
  };

  void share_memory();
  void count_blocks(Range rows, const Corpus& corpus, const Label* table);
  bool count_from_own_file(Range rows, const Corpus& corpus, const Label* table);
  bool count_block(const PlannedBlock& plan, const Corpus& corpus, const Label* table);
  Dealt deal(Range rows, Arena& arena) const;
  void send(CountRows order, const Dealt& dealt, Arena arena, double visits);
  bool is_outranked(Range rows);
  double highest_reach(Range rows) const;

  const Query& query_;
  Team& team_;
  const Threads& threads_ = team_.threads();
  const Corpus& corpus_;
  std::span<const ItemId> items_;
  const RowJob job_;
  Arena arena_;  // past the labels
  const Labelling labelling_;
  const Labels& labels_ = labelling_.labels;
  BlockPlanner planner_;
  const double all_visits_ = planner_.visits_of(labels_.rows());

  SelectorRules rules_;
  bool is_one_block_ = false;
  std::size_t ranking_bytes_ = 0;
  std::size_t block_bytes_ = 0;
  std::size_t workers_ = 0;  // that get rows

  Ranking* ranking_ = nullptr;
  const std::function<void(std::size_t, std::span<const std::uint64_t>)>* take_ = nullptr;
  std::optional<RowCosts> costs_;
  std::optional<Words<kMostWords>> bar_;
  bool was_in_pieces_ = false;
  bool has_tmpdir_ = true;
  double visits_done_ = 0;
};

}  // namespace crop::internal
