#include "engine/rows/row_counter.hpp"

#include <cassert>
#include <cstring>
#include <optional>

#include "engine/rows/basket_file.hpp"
#include "round/sieve.hpp"

namespace crop::internal {
namespace {

RowRules rules_for(const RowJob& job, const Labels& labels, const Query& query,
                   const Pairing& pairing) {
  const WeightFacts weights = pairing.weights();
  const PairKind kind = job.question.kind;
  const std::vector<double>& counts =
      kind.weighted || labels.reaches.empty() ? labels.totals : labels.reaches;
  const double most = counts.empty() ? 0 : std::ranges::max(counts);
  return {.question = job.question,
          .limits = {labels.size(), static_cast<std::uint64_t>(most)},
          .cut = job.cut,
          .shard = query.settings().shard,
          .columns = labels.columns,
          .rows_are_lightest = labels.columns == Columns::kEarlier && labels.second_class == 0,
          .terms_are_positive = !weights.any_negative && !weights.any_tiny,
          .shortlist_bytes = query.plan().answer_bytes / query.plan().workers};
}

// The most that the keys of the selected pairs can take, with room for their lanes to differ.
double most_answer_bytes(const RowRules& rules, const Labels& labels, double pairs) {
  constexpr double kSlack = 1.25;
  const Question& question = rules.question;
  double rows = 2 * pairs;
  if (question.per_item != 0) {
    rows = std::min(
        rows, static_cast<double>(labels.rows.size()) * static_cast<double>(question.per_item));
  }
  rows = std::min(rows, 4 * static_cast<double>(question.top));
  const RowKeys keys = comes_grouped(question) ? RowKeys::grouped(question, rules.limits)
                                               : RowKeys::ranked(question, rules.limits);
  return kSlack * rows * static_cast<double>(keys.words() * sizeof(std::uint64_t)) + 256 * kKiB;
}

class RowCounter {
 public:
  RowCounter(const RowJob& job, const Labels& labels, const Query& query, Reading& reading,
             CrewLink& link)
      : job_(job),
        labels_(labels),
        reading_(reading),
        link_(link),
        pool_(reading.tools().pool),
        doorbell_(reading.tools().doorbell),
        rules_(rules_for(job, labels, query, reading.pairing())),
        planner_(labels, rules_, job.size),
        all_visits_(planner_.visits_of(labels.rows)),
        unseen_(job.cut) {
    // One block is far quicker than several, so the answer gives way to it, as far as this share.
    constexpr double kLeastAnswerShare = 0.125;
    constexpr double kAnswerShareBesideBlocks = 0.25;
    const auto room = static_cast<double>(room_for_rows(query, reading));
    const double beside_one = room - planner_.bytes_for_all();
    const double wanted = most_answer_bytes(rules_, labels, static_cast<double>(job.size.pairs));
    is_one_block_ = beside_one >= std::min(wanted, kLeastAnswerShare * room);
    const double answer =
        std::min(wanted, is_one_block_ ? beside_one : kAnswerShareBesideBlocks * room);
    block_bytes_ = static_cast<std::size_t>(room - answer);
    // A worker's grouped keys come in order. Others are quicker to sort as one than to merge.
    answer_ = CountedRows::make(job.question, rules_.limits,
                                {.memory = static_cast<std::size_t>(answer),
                                 .lanes = comes_grouped(job.question) ? pool_.size() : 1,
                                 .pool = &pool_,
                                 .doorbell = doorbell_});
  }

  CountedAnswer run() {
    const Baskets in_memory = [&](const SiftTable& table, const FrameSink& sink) {
      return sift(*job_.batch, pool_, table, sink);
    };
    if (!labels_.rows.empty() && !(job_.batch != nullptr && is_one_block_ && count_sieved())) {
      count_blocks(labels_.rows, job_.batch != nullptr ? in_memory : job_.stored,
                   static_cast<double>(job_.size.words));
    }
    const StageTimer timer(link_.stats(), Stage::kRank);
    return answer_->finish(unseen_, labels_.ranked);
  }

 private:
  bool is_late() const { return is_time_up(doorbell_, Grace::kToCount); }

  // Counts all rows from the sieve's round, whose heaviest items need no baskets, and whose
  // baskets can be sorted. False where neither would help.
  bool count_sieved() {
    constexpr double kLeastDenseShare = 0.4;
    const bool earlier = labels_.columns == Columns::kEarlier;
    const Meeting meeting = reading_.pairing().meeting();
    if (job_.question.kind != PairKind{} || (!earlier && meeting != Meeting::kAll)) return false;
    Message<CountRows> message = link_.begin<CountRows>();
    Dense dense;
    {
      const StageTimer timer(link_.stats(), Stage::kSieve);
      if (meeting == Meeting::kAll) {
        dense = count_dense(labels_.totals, reading_.batch(), pool_.size(), 1);
      }
      // With all partners in each row, a dense row mostly has to visit its baskets all the same.
      if (!earlier && planner_.visits_of(std::span(labels_.rows).first(dense.items)) <
                          kLeastDenseShare * all_visits_) {
        return false;
      }
      std::vector<Survivor> items(labels_.size());
      for (Label label = 0; label < items.size(); ++label) {
        items[label] = {labels_.ids[label], 0, 0,
                        label >= std::max<std::size_t>(dense.items, labels_.second_class)};
      }
      Sieve(pool_).write_round(
          *job_.batch, items,
          {.meeting = meeting, .in_tables = dense.in_tables, .indexed = false, .sorted = earlier},
          message.writer);
    }
    send(message, labels_.rows, {.width = labels_.size(), .sorted = earlier, .bar = {}},
         static_cast<Label>(dense.items), 1);
    return true;
  }

  // `baskets` has all those of the rows, in about `stored` cells.
  void count_blocks(std::span<const Label> rows, const Baskets& baskets, double stored) {
    // Rows are dealt out where their baskets are this small a part, and would be read so often.
    constexpr double kDealtShare = 1.0 / 6;
    constexpr std::size_t kLeastBlocks = 3;
    while (!rows.empty()) {
      if (is_late() || is_outranked(rows)) return leave_out(rows);
      const PlannedBlock block = planner_.next(rows, stored, block_bytes_);
      const std::span<const Label> hand = planner_.rows_within(rows, kDealtShare * stored);
      if (may_deal_ && hand.size() >= kLeastBlocks * block.rows.size()) {
        if (deal(hand, baskets)) rows = rows.subspan(hand.size());
      } else if (count_block(block, baskets)) {
        rows = rows.subspan(block.rows.size());
      } else {
        planner_.learn_of_overflow();
      }
    }
  }

  // Counts the rows from a file of their own baskets. False if there is no room or time for that.
  bool deal(std::span<const Label> rows, const Baskets& baskets) {
    std::optional<BasketFile> file;
    try {
      const StageTimer timer(link_.stats(), Stage::kSieve);
      const Baskets until_late = [&](const SiftTable& table, const FrameSink& sink) {
        return baskets(table, [&](const Frame& frame) { return !is_late() && sink(frame); });
      };
      if (!file.emplace().append(until_late, table_for(rows, false))) return false;
    } catch (const Error&) {
      // A fault of the input comes again when it is next read.
      may_deal_ = false;
      return false;
    }
    count_blocks(
        rows,
        [&](const SiftTable& table, const FrameSink& sink) {
          return file->sift(pool_, table, sink);
        },
        static_cast<double>(file->cells()));
    return true;
  }

  // Wants the rows, and keeps their partners: by their labels, or else by their ids.
  SiftTable table_for(std::span<const Label> rows, bool to_labels) {
    const Batch& items = reading_.batch();
    const std::size_t ids = items.end_id - items.first_id;
    SiftTable table{items.first_id, std::vector(ids, SiftTable::kDropped),
                    are_narrow(to_labels ? labels_.size() : ids, job_.question.kind),
                    job_.question.kind};
    const auto keep = [&](Label label, std::uint32_t flag) {
      const ItemId index = labels_.ids[label] - items.first_id;
      table.entries[index] = (to_labels ? label : index) | flag;
    };
    const Label partners =
        labels_.columns == Columns::kFirstClass ? labels_.second_class : planner_.width_for(rows);
    for (Label label = 0; label < partners; ++label) keep(label, 0);
    for (const Label row : rows) keep(row, SiftTable::kWanted);
    return table;
  }

  // False if its baskets turn out not to fit, or time is up.
  bool count_block(const PlannedBlock& plan, const Baskets& baskets) {
    // Pages of the board stay in use once they have been touched.
    if (board_bytes_ + plan.worker_bytes > block_bytes_ && board_bytes_ > plan.board_bytes) {
      link_.release_board();
      board_bytes_ = 0;
    }
    board_bytes_ = std::max(board_bytes_, plan.board_bytes);
    const RoundShape shape{.meeting = reading_.pairing().meeting(),
                           .labels = labels_.size(),
                           .second_class = labels_.second_class,
                           .kind = job_.question.kind,
                           .integer_weights = reading_.pairing().weights().integers};
    Message<CountRows> message = link_.begin<CountRows>();
    const RoundDraft round = lay_out_round(message.writer, shape,
                                           {.cells = plan.cells, .stretches = 1, .indexed = false});
    Block block{
        .width = plan.width, .is_last_piece = false, .is_partial = plan.in_pieces, .bar = {}};
    std::size_t used = 0;
    const auto send_piece = [&] {
      round.stretches[0] = {0, static_cast<std::uint32_t>(used)};
      send(message, plan.rows, block, 0, block.is_last_piece ? 1 : 0);
      block.is_first_piece = false;
    };
    const auto add_frame = [&](const Frame& frame) {
      if (is_late() || (used + frame.size > plan.cells && !plan.in_pieces)) return false;
      if (used + frame.size > plan.cells) {
        send_piece();
        used = 0;
      }
      if (frame.size > plan.cells) throw Error("the input changed while it was being read");
      std::memcpy(round.baskets.data() + used * frame.cell_bytes(), frame.cells,
                  frame.size * frame.cell_bytes());
      if (shape.kind.carries_weights())
        std::copy_n(frame.weights, frame.size, round.weights.data() + used);
      used += frame.size;
      return true;
    };
    {
      const StageTimer timer(link_.stats(), Stage::kSieve);
      if (!baskets(table_for(plan.rows, true), add_frame)) return false;
    }
    block.is_last_piece = true;
    send_piece();
    if (!plan.in_pieces) planner_.learn(plan.rows, used);
    return true;
  }

  // `done` is how much of the rows' work this finishes.
  void send(const Message<CountRows>& message, std::span<const Label> rows, Block block,
            Label dense, double done) {
    const std::vector<std::uint64_t> ends = planner_.divide(rows, dense, link_.crew().size());
    // Keys that come in order need no sorting.
    std::vector<Label> by_name;
    if (comes_grouped(job_.question) && rows.size() == labels_.rows.size()) {
      by_name.assign(labels_.size(), kNoLabel);
      for (const Label row : rows) by_name[labels_.ranks[row]] = row;
      std::erase(by_name, kNoLabel);
    }
    block.bar = bar_;
    block.is_partial = block.is_partial || job_.is_trial;
    const CountRows order{.rules = rules_,
                          .block = block,
                          .rows = by_name.empty() ? rows : by_name,
                          .interval_ends = ends,
                          .bands = labels_.bands,
                          .alike = labels_.alike,
                          .ranks = labels_.ranks,
                          .totals = labels_.totals,
                          .reaches = labels_.reaches,
                          .margins = labels_.margins,
                          .hashes = labels_.hashes,
                          .indices = labels_.indices,
                          .round = {}};
    const double share = job_.is_trial ? 0 : done * planner_.visits_of(rows) / all_visits_;
    const RowsCounted counted =
        link_.ask(message, order,
                  [&](std::size_t worker, std::span<const std::uint64_t> words) {
                    answer_->add(worker, words);
                  },
                  {.is_trial = job_.is_trial, .share_before = share_done_, .share = share});
    share_done_ += share;
    answer_->note_unplaced(counted.unplaced);
    unseen_ = std::max(unseen_, counted.unseen);
  }

  // Whether the top by count is so far ahead that none of the rows can have a part in it.
  bool is_outranked(std::span<const Label> rows) {
    if (job_.question.per_item == 0) bar_ = answer_->bar();
    if (!bar_ || !job_.question.ranks_by_count()) return false;
    const double bar = RowKeys::ranked(job_.question, rules_.limits).score_of(*bar_);
    return std::ranges::all_of(rows, [&](Label row) { return labels_.reach(row) < bar; });
  }

  void leave_out(std::span<const Label> rows) {
    for (const Label row : rows) unseen_ = std::max(unseen_, labels_.reach(row));
  }

  const RowJob& job_;
  const Labels& labels_;
  Reading& reading_;
  CrewLink& link_;
  ThreadPool& pool_;
  const Doorbell* doorbell_;
  const RowRules rules_;
  BlockPlanner planner_;
  const double all_visits_;
  bool is_one_block_;
  std::size_t block_bytes_;
  std::size_t board_bytes_ = 0;
  bool may_deal_ = true;
  std::unique_ptr<CountedRows> answer_;
  std::optional<Words<kMostWords>> bar_;
  double unseen_;
  double share_done_ = 0;
};

}  // namespace

std::size_t room_for_rows(const Query& query, Reading& reading) {
  const Plan& plan = query.plan();
  const std::size_t taken = reading.intake().bytes_in_use();
  // Summaries that are to be saved come while the answer waits, and others may be there already.
  const bool has_summaries = reading.intake().limits().is_for_rounds;
  const std::size_t all =
      has_summaries && query.settings().keep_all ? plan.rows_bytes * 2 / 3 : plan.rows_bytes;
  return std::max(all - std::min(taken, all), all / 4);
}

CountedAnswer count_rows(const RowJob& job, const Labels& labels, const Query& query,
                         Reading& reading, CrewLink& link) {
  assert((job.batch != nullptr) != static_cast<bool>(job.stored));
  return RowCounter(job, labels, query, reading, link).run();
}

CountedAnswer count_batch(RowJob job, std::span<const Survivor> items, const Query& query,
                          Reading& reading, CrewLink& link) {
  const Batch& whole = reading.batch();
  if (job.batch == nullptr) job.batch = &whole;
  job.size = size_with_batch({}, reading);
  std::vector<ItemId> ids(items.size());
  std::ranges::transform(items, ids.begin(), &Survivor::id);
  return count_rows(
      job,
      label_items(std::move(ids), ItemWeights(reading), job.question, query.settings(), reading),
      query, reading, link);
}

InputSize size_with_batch(InputSize size, Reading& reading) {
  const Batch& batch = reading.batch();
  size.baskets += batch.baskets;
  size.words += batch.words;
  size.pairs += reading.batch_pairs();
  for (const Segment& segment : batch.segments) {
    size.largest_segment = std::max(size.largest_segment, segment.words.size());
  }
  return size;
}

}  // namespace crop::internal
