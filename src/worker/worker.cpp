// Takes each command to the part of a worker that carries it out.
#include <chrono>

#include "worker/classic_counter.hpp"
#include "worker/held_pairs.hpp"
#include "worker/protocol.hpp"
#include "worker/recounter.hpp"
#include "worker/shortlist.hpp"
#include "worker/summariser.hpp"

namespace crop::internal {
namespace {

class IntervalWorker final : public Worker {
 public:
  IntervalWorker(std::size_t index, std::size_t count) : index_(index), count_(count) {}

  void handle(Bytes bytes, const Reply& reply) override {
    const auto start = std::chrono::steady_clock::now();
    MessageReader message(bytes);
    Status status = carry_out(message.get<Command>(), message, reply);
    status.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    RecordSender<Status> sender(reply, kStatusTag);
    sender.add(status);
    sender.flush();
  }

 private:
  Status carry_out(Command command, MessageReader& message, const Reply& reply) {
    switch (command) {
      case Command::kConfigure:
        configure(message.get<WorkerSettings>());
        break;
      case Command::kRankRound:
        return rank_round(message, reply);
      case Command::kSummarise:
        return summariser().summarise(message);
      case Command::kReport:
        return summariser().report(message, reply);
      case Command::kListBest:
        summariser().list_best(message, reply);
        break;
      case Command::kDump:
        summariser().dump(message, reply);
        break;
      case Command::kLoad:
        summariser().load(message);
        break;
      case Command::kListItems:
        list_items(message, reply);
        break;
      case Command::kShed:
        return shed(message);
      case Command::kDropSummaries:
        summariser_.reset();
        break;
      case Command::kFindSuspects:
        return find_suspects(message, reply);
      case Command::kSuspectAll:
        recounter_->suspect_all();
        break;
      case Command::kBeginCensus:
        recounter_->begin_census(message.get<CensusOrder>());
        break;
      case Command::kEndCensus:
        return recounter_->end_census(message.get<CensusGoal>());
      case Command::kBeginSlice:
        recounter_->begin_slice();
        break;
      case Command::kRecount:
        return recounter_->recount(message);
      case Command::kHarvest:
        return recounter_->harvest(message.get<Question>(), reply);
      case Command::kClassicRound:
        return classic_->count(message);
      case Command::kClassicList:
        return classic_->list(message, reply);
      case Command::kClassicQuery:
        classic_->query(message, reply);
        break;
    }
    return {};
  }

  void configure(const WorkerSettings& settings) {
    settings_ = settings;
    interval_ = settings.shard.interval().part(index_, count_);
    if (settings.classic.buckets == 0) return;
    const Interval buckets = Interval{0, settings.classic.buckets}
                                 .part(settings.shard.index, settings.shard.count)
                                 .part(index_, count_);
    classic_ = std::make_unique<ClassicCounter>(settings.classic, buckets);
  }

  // Made at first use: an input of one round needs no summaries.
  Summariser& summariser() {
    if (!summariser_)
      summariser_ = std::make_unique<Summariser>(interval_, settings_.summary_bytes);
    return *summariser_;
  }

  Status rank_round(MessageReader& message, const Reply& reply) const {
    const auto order = message.get<RankOrder>();
    const Round round = read_round(message);
    const auto name_ranks = message.array<std::uint32_t>();
    const auto item_counts = message.array<std::uint32_t>();
    Shortlist shortlist(order, round, name_ranks, item_counts, settings_.shortlist_bytes, reply);
    const std::uint64_t pairs =
        combine({&round, settings_.shard.interval(), {}, &shortlist, {index_, count_}});
    return {.pairs = pairs, .outranked = shortlist.finish()};
  }

  Status find_suspects(MessageReader& message, const Reply& reply) {
    recounter_ = std::make_unique<Recounter>(interval_, settings_.summary_bytes);
    const Status status = recounter_->find_suspects(message, summariser().summary(), reply);
    summariser_.reset();
    return status;
  }

  void list_items(MessageReader& message, const Reply& reply) {
    ItemMarks items(message);
    if (recounter_) {
      recounter_->table().for_each([&](PairKey key, Bounds, double) { items.mark(key); });
    } else {
      (classic_ ? classic_->table() : summariser().summary().table())
          .for_each_held(
              [&](const Bucket& bucket, std::size_t slot) { items.mark(bucket.keys()[slot]); });
    }
    items.send(reply);
  }

  Status shed(MessageReader& message) {
    const auto names_end = message.get<ItemId>();
    const auto weight_limit = message.get<double>();
    if (classic_) return classic_->shed(names_end, weight_limit);
    if (recounter_) return {.flag = recounter_->shrink(get_by_id<Position>(message))};
    return {.flag = summariser().summary().shed(names_end) > 0};
  }

  std::size_t index_;
  std::size_t count_;
  WorkerSettings settings_;
  Interval interval_;
  std::unique_ptr<Summariser> summariser_;
  std::unique_ptr<Recounter> recounter_;
  std::unique_ptr<ClassicCounter> classic_;
};

}  // namespace

std::unique_ptr<Worker> make_worker(std::size_t index, std::size_t count) {
  return std::make_unique<IntervalWorker>(index, count);
}

}  // namespace crop::internal
