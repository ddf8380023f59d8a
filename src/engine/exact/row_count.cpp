#include "engine/exact/row_count.hpp"

#include <fmt/format.h>

#include <numeric>

#include "corpus/corpus_file.hpp"

namespace crop::internal {
namespace {

// The most that the keys of the selected pairs can take, with room for their lanes to differ.
double most_ranking_bytes(const KeyRules& keys, const Labels& labels, double pairs) {
  constexpr double kSlack = 1.25;
  const Question& question = keys.question;
  if (question.negative) pairs = 0.5 * labels.size() * labels.size();
  double rows = std::min(2 * pairs, 4 * static_cast<double>(question.top));
  if (question.per_item != 0)
    rows = std::min(rows, labels.rows().size() * static_cast<double>(question.per_item));
  return kSlack * rows * static_cast<double>(keys.keys().words() * sizeof(std::uint64_t)) +
         256 * kKiB;
}

Labelling label_for(const RowJob& job, const Settings& settings, const Corpus& corpus,
                    std::span<const ItemId> items, Arena& arena, Team& team) {
  const StageTimer timer(team.stats(), Stage::kSieve);
  return label_items(items, corpus,
                     {job.keys.question, settings.parameters, settings.shard, true, job.rank_at,
                      job.keys.limits.items},
                     arena, team.threads());
}

}  // namespace

RowCount::RowCount(const Query& query, Team& team, const Corpus& corpus,
                   std::span<const ItemId> items, RowJob job)
    : query_(query),
      team_(team),
      corpus_(corpus),
      items_(items),
      job_(std::move(job)),
      arena_(team.board()),
      labelling_(label_for(job_, query.settings(), corpus, items, arena_, team)),
      planner_(corpus, labels_),
      rules_{job_.keys, job_.cut} {
  share_memory();
}

// The tables of two workers are paid for by the item. Further workers get a small share, and what
// the blocks leave; so they may cost a scan of the copy, but never a pass.
void RowCount::share_memory() {
  constexpr double kWorkersShare = 0.1;
  // One block is far quicker than several, so the ranking gives way to it, as far as this share.
  constexpr double kLeastRankingShare = 0.125;
  constexpr double kRankingShareBesideBlocks = 0.25;
  const std::size_t crew = team_.crew().size();
  const std::size_t paid_for = std::min<std::size_t>(crew, 2);
  const auto each =
      static_cast<double>(kernel_bytes(labels_) +
                          (job_.keys.question.negative ? kUnmetBytesPerLabel * labels_.size() : 0));
  const auto all = static_cast<double>(job_.room);
  const double room = all - std::min(each * static_cast<double>(crew - paid_for),
                                     corpus_.read_again ? 0 : kWorkersShare * all);

  const double one_block = bytes_for_all(corpus_, labels_);
  const double wanted =
      job_.ranking_bytes
          ? static_cast<double>(*job_.ranking_bytes)
          : most_ranking_bytes(job_.keys, labels_, static_cast<double>(corpus_.size.pairs));
  is_one_block_ = room - one_block >=
                  (job_.ranking_bytes ? wanted : std::min(wanted, kLeastRankingShare * room));
  const double ranking =
      job_.ranking_bytes
          ? wanted
          : std::min(wanted, is_one_block_ ? room - one_block : kRankingShareBesideBlocks * room);
  ranking_bytes_ = static_cast<std::size_t>(ranking);
  block_bytes_ = static_cast<std::size_t>(room - ranking);

  const double spare = all - ranking - (is_one_block_ ? one_block : room - ranking);
  workers_ = std::min(crew, paid_for + static_cast<std::size_t>(spare / each + 1e-6));
  // A worker that cannot hold the top sends all its pairs.
  const auto holds_top = [&](std::size_t workers) {
    rules_.shortlist_bytes = query_.plan().answer_bytes / workers;
    return rules_.holds_top();
  };
  const bool can_hold_top = holds_top(paid_for);
  while (!holds_top(workers_) && can_hold_top) --workers_;
  if (workers_ == crew) return;
  team_.on_way(
      fmt::format("{} of the {} workers, as --memory holds the tables of no more", workers_, crew));
}

SortOptions RowCount::sorting() const {
  constexpr std::size_t kMostLanes = 4;  // more are quicker to sort as one than to merge
  return {.memory = ranking_bytes_,
          .lanes = workers_ <= kMostLanes ? workers_ : 1,
          .pool = &threads_.pool,
          .doorbell = threads_.doorbell};
}

void RowCount::run(Ranking& ranking,
                   const std::function<void(std::size_t, std::span<const std::uint64_t>)>& take) {
  const StageTimer timer(team_.stats(), Stage::kSieve);
  ranking_ = &ranking;
  take_ = &take;
  ranking.leave_out({.unseen = job_.cut});
  const Range rows = labels_.rows();
  if (rows.size() == 0) return;
  if (!is_one_block_ || !corpus_.is_in_memory() || threads_.is_late()) {
    costs_.emplace(labels_, corpus_.size, 0);
    return count_blocks(rows, corpus_, labelling_.by_id.data());
  }
  Arena arena = arena_;
  CountRows order;
  order.block = whole_block(corpus_, labelling_, BlockUse::kToCountRows, arena, threads_);
  costs_.emplace(labels_, corpus_.size, order.block.dense.items);
  const Dealt dealt = deal(rows, arena);
  send(order, dealt, arena, all_visits_);
}

// `corpus` has all the baskets of the rows, and `table` gives its items' labels.
void RowCount::count_blocks(Range rows, const Corpus& corpus, const Label* table) {
  // Rows get a file of their own where their baskets are this small a part, and would be read so
  // often.
  constexpr double kOwnShare = 1.0 / 6;
  constexpr std::size_t kLeastBlocks = 3;
  const auto stored = static_cast<double>(corpus.size.words);
  while (rows.size() > 0) {
    if (threads_.is_late() || is_outranked(rows))
      return ranking_->leave_out({.unseen = highest_reach(rows)});
    const PlannedBlock block = planner_.next(rows, stored, block_bytes_);
    const Range several = planner_.rows_within(rows, kOwnShare * stored);
    if (has_tmpdir_ && several.size() >= kLeastBlocks * block.shape.rows.size()) {
      if (count_from_own_file(several, corpus, table)) rows.begin = several.end;
    } else if (count_block(block, corpus, table)) {
      rows.begin = block.shape.rows.end;
    } else {
      planner_.learn_of_overflow();
    }
  }
}

// False if there is no room or time for it.
bool RowCount::count_from_own_file(Range rows, const Corpus& corpus, const Label* table) {
  CorpusFile file(corpus.kind);
  const Selection selection = selection_for(rows, labels_);
  const Range labels{0, labels_.size()};
  const auto add_part = [&](const Corpus& part) {
    const auto select_rows = [&](const Frame& frame, FrameBuffer& buffer) {
      return select_by_table(frame, part, selection, table, buffer);
    };
    return file.append(part, part.all_frames(), labels, select_rows, threads_);
  };
  try {
    if (!corpus.for_each_part(add_part)) return false;
  } catch (const TemporaryFileError&) {
    has_tmpdir_ = false;
    return false;
  }
  Corpus own{.kind = corpus.kind, .ids = labels, .size = corpus.size, .store = &file};
  own.size.words = file.words();
  count_blocks(rows, own, nullptr);
  return true;
}

// False if its baskets turn out not to fit, or time is up.
bool RowCount::count_block(const PlannedBlock& plan, const Corpus& corpus, const Label* table) {
  Arena arena = arena_;
  // Pages of the board stay in use once they have been touched, and the workers now need the room.
  if (plan.in_pieces && !was_in_pieces_) arena.release_rest();
  was_in_pieces_ = plan.in_pieces;
  const Range rows = plan.shape.rows;
  const Dealt dealt = deal(rows, arena);
  CountRows order;
  const auto count_piece = [&](const Block& piece, const Arena& rest, bool is_last) {
    if (!is_last && !plan.in_pieces) return false;
    order.block = piece;
    order.is_last_piece = is_last;
    send(order, dealt, rest, is_last ? planner_.visits_of(rows) : 0);
    order.is_first_piece = false;
    if (!plan.in_pieces)
      planner_.learn(rows, piece.baskets.size() / (labels_.are_narrow() ? 2 : 4));
    return true;
  };
  return for_each_piece(corpus, table, labels_, plan.shape, arena, threads_, count_piece);
}

// Gives each worker the rows whose hashes lie in its interval. The intervals are drawn so that all
// have about the same work.
RowCount::Dealt RowCount::deal(Range rows, Arena& arena) const {
  constexpr unsigned kCellBits = 12;
  const auto cell_of = [&](Label row) { return mix(labels_.ranks[row]) >> (64 - kCellBits); };
  const RowCosts& cost_of = *costs_;
  std::vector<double> work(std::size_t{1} << kCellBits);
  std::vector<std::uint32_t> sizes(work.size());
  for (Label row = rows.begin; row < rows.end; ++row) {
    work[cell_of(row)] += cost_of(row);
    ++sizes[cell_of(row)];
  }
  std::vector<std::uint16_t> owners(work.size());
  std::vector<std::uint32_t> starts(team_.crew().size() + 1);
  double left = std::accumulate(work.begin(), work.end(), 0.0);
  for (std::size_t worker = 0, cell = 0; worker < workers_; ++worker) {
    const double due = left / static_cast<double>(workers_ - worker);
    for (double own = 0;
         cell < work.size() && (worker + 1 == workers_ || own == 0 || own + work[cell] / 2 <= due);
         ++cell) {
      own += work[cell];
      left -= work[cell];
      owners[cell] = static_cast<std::uint16_t>(worker);
      starts[worker + 1] += sizes[cell];
    }
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const std::span<const std::uint32_t> worker_starts = arena.copy<std::uint32_t>(starts);

  const std::span<Label> dealt = arena.array<Label>(rows.size());
  const auto add = [&](Label row, Rank rank) {
    dealt[starts[owners[mix(rank) >> (64 - kCellBits)]]++] = row;
  };
  if (job_.keys.comes_grouped() && rows.size() == labels_.rows().size()) {
    // Keys that come in order need no sorting.
    for (Rank at = 0; at < items_.size(); ++at) {
      const Label row = labelling_.label_of(items_[at]);
      if (rows.contains(row)) add(row, job_.rank_at ? job_.rank_at(at) : at);
    }
  } else {
    for (Label row = rows.begin; row < rows.end; ++row) add(row, labels_.ranks[row]);
  }
  return {dealt, worker_starts};
}

// This finishes rows of so many visits.
void RowCount::send(CountRows order, const Dealt& dealt, Arena arena, double visits) {
  index_rows(dealt.rows, labels_, order.block, arena, threads_);
  order.rules = rules_;
  order.labels = labels_;
  order.worker_starts = dealt.worker_starts;
  order.bar = bar_;
  const auto on_progress = [&](double share) {
    if (visits > 0) team_.on_progress((visits_done_ + share * visits) / all_visits_);
  };
  ranking_->leave_out(team_.ask(order, arena, *take_, {.on_progress = on_progress}));
  visits_done_ += visits;
}

// Whether the top by count is so far ahead that none of the rows can have a part in it.
bool RowCount::is_outranked(Range rows) {
  bar_ = ranking_->bar();
  return bar_ && job_.keys.question.ranks_by_count() &&
         highest_reach(rows) < job_.keys.ranked().score_of(bar_->data());
}

double RowCount::highest_reach(Range rows) const {
  double highest = 0;
  for (Label row = rows.begin; row < rows.end; ++row)
    highest = std::max(highest, labels_.reach(row));
  return highest;
}

}  // namespace crop::internal
