#include "engine/exact/tiles.hpp"

#include <numeric>

#include "engine/exact/row_count.hpp"
#include "engine/exact/whole_rows.hpp"

namespace crop::internal {
namespace {

// The items of two ranges of ranks, with ids from 0. The second range may be empty.
struct Tile {
  Range low;
  Range high;

  Rank size() const { return low.size() + high.size(); }
  Rank rank_at(ItemId id) const {
    return id < low.size() ? low.begin + id : high.begin + id - low.size();
  }
  ItemId id_of(Rank rank) const {
    const ItemId in_high = high.contains(rank) ? low.size() + rank - high.begin : kNoLabel;
    return low.contains(rank) ? rank - low.begin : in_high;
  }
};

class TileCount {
 public:
  TileCount(const Query& query, Team& team, const Copy& copy, Numbered& numbered,
            const Question& question, double cut)
      : query_(query),
        team_(team),
        copy_(copy),
        items_(numbered.items),
        all_{.kind = question.kind,
             .ids = {0, items_->size()},
             .size = copy.size(),
             .store = &numbered.file},
        is_one_tile_(items_->size() <= query.plan().tile_items),
        ranges_(is_one_tile_ ? 1 : (items_->size() - 1) / (query.plan().tile_items / 2) + 1),
        range_size_((items_->size() + ranges_ - 1) / ranges_) {
    constexpr double kRankingShare = 0.3;
    const Plan& plan = query.plan();
    all_.size.words = numbered.file.words();
    job_.keys = {question,
                 {Evidence::kCounted, items_->size(), count_limit(numbered.heaviest)},
                 question.per_item != 0 && is_one_tile_};
    job_.cut = cut;
    job_.room = plan.room_beside_tile(std::min(items_->size(), 2 * range_size_), copy.memory());
    if (!is_one_tile_)
      job_.ranking_bytes = static_cast<std::size_t>(kRankingShare * static_cast<double>(job_.room));
  }

  Ranked run() {
    if (all_.kind.weighted && query_.settings().needs_totals) sum_squares_in_order();
    if (is_one_tile_) count({range(0), {}}, all_);
    for (Rank high = 1; high < ranges_; ++high) {
      for (Rank low = 0; low < high; ++low) cut_and_count({range(low), range(high)});
    }
    team_.board().release_rest();
    const StageTimer timer(team_.stats(), Stage::kRank);
    return ranking_->finish(items_);
  }

 private:
  Range range(Rank index) const {
    return {std::min(index * range_size_, items_->size()),
            std::min((index + 1) * range_size_, items_->size())};
  }

  // The sums of the epochs' sums were rounded in other places than in any other budget.
  void sum_squares_in_order() {
    FrameBuffer buffer;
    for (Rank index = 0; index < ranges_; ++index) {
      const Range ranks = range(index);
      std::vector<double> squares(ranks.size());
      for (std::size_t at = 0; at < all_.frame_count(); ++at) {
        const Frame frame = all_.frame(at, buffer);
        frame.for_each_basket([&](std::span<const Rank> basket, std::size_t start) {
          for (std::size_t i = 0; i < basket.size(); ++i) {
            if (!ranks.contains(basket[i])) continue;
            squares[basket[i] - ranks.begin] +=
                frame.weight_at(start) * square_of(frame.weights[start + i]);
          }
        });
      }
      items_->for_each_total(ranks, true, [&](Rank rank, ItemTotal& total) {
        total.margins.first = total.margins.second = squares[rank - ranks.begin];
        check_squares(total.margins.first);
      });
    }
  }

  void cut_and_count(const Tile& tile) {
    const Range ids{0, tile.size()};
    const auto to_ids = [&](const Frame& frame, FrameBuffer& buffer) {
      return select(
          frame, all_, {ids, 0}, [tile](Rank rank) { return tile.id_of(rank); }, buffer);
    };
    CorpusFile file(all_.kind);
    {
      const StageTimer timer(team_.stats(), Stage::kSieve);
      if (!file.append(all_, all_.all_frames(), ids, to_ids, team_.threads()) && ranking_) {
        return ranking_->leave_out({.unseen = copy_.heaviest()});
      }
    }
    // Pairs thin out with the square of the share of the items that is left.
    const double share =
        static_cast<double>(file.words()) / static_cast<double>(copy_.size().words);
    Corpus corpus{.kind = all_.kind, .ids = ids, .size = all_.size, .store = &file};
    corpus.size.words = file.words();
    corpus.size.pairs =
        static_cast<std::uint64_t>(share * share * static_cast<double>(all_.size.pairs)) + 1;
    count(tile, corpus);
  }

  void count(const Tile& tile, Corpus corpus) {
    Totals totals(corpus.kind, tile.size());
    totals.values = copy_.values();
    for (const Range ranks : {tile.low, tile.high}) {
      items_->for_each_total(
          ranks, false, [&](Rank rank, ItemTotal& total) { totals.set(tile.id_of(rank), total); });
    }
    corpus.totals = &totals;
    corpus.name_of = [&](ItemId id) { return items_->name_of(tile.rank_at(id)); };
    std::vector<ItemId> ids(tile.size());
    std::iota(ids.begin(), ids.end(), 0);
    job_.rank_at = [tile](Rank at) { return tile.rank_at(at); };
    RowCount rows(query_, team_, corpus, ids, job_);
    if (!ranking_) ranking_.emplace(job_.keys, rows.sorting());

    const RowKeys keys = job_.keys.keys();
    rows.run(*ranking_, [&](std::size_t worker, std::span<const std::uint64_t> words) {
      if (is_one_tile_) return ranking_->add_keys(words, worker);
      for (std::size_t at = 0; at < words.size(); at += keys.words()) {
        if (const Candidate pair = keys.unpack(&words[at]); owns(tile, pair)) ranking_->add(pair);
      }
    });
  }

  // The pairs within a range are in many tiles, and belong to the one that it has with its
  // neighbour.
  static bool owns(const Tile& tile, const Candidate& pair) {
    const bool is_low = tile.low.contains(pair.a);
    if (is_low != tile.low.contains(pair.b)) return true;
    return tile.low.end == tile.high.begin && (!is_low || tile.low.begin == 0);
  }

  const Query& query_;
  Team& team_;
  const Copy& copy_;
  std::shared_ptr<StoredItems> items_;
  Corpus all_;
  bool is_one_tile_;
  Rank ranges_;
  Rank range_size_;
  RowJob job_;
  std::optional<Ranking> ranking_;
};

}  // namespace

Ranked count_in_tiles(const Query& query, Team& team, Copy& copy, const Question& question,
                      double bar) {
  const auto count_above = [&](double cut) {
    team.board().release_rest();
    std::optional<Numbered> numbered;
    {
      const StageTimer timer(team.stats(), Stage::kSieve);
      numbered = copy.numbered(cut);
    }
    if (!numbered) return nothing_counted(question, copy.heaviest());
    return TileCount(query, team, copy, *numbered, question, cut).run();
  };
  // The top is likely to be among the heaviest items, which are one tile.
  const double guess =
      question.wants_top_counts() ? copy.cut_that_leaves(query.plan().tile_items) : 0;
  return count_from_guess(question, copy.values(), bar, guess, team, count_above);
}

}  // namespace crop::internal
