#include "engine/stats/stats_job.hpp"

#include <algorithm>

namespace crop::internal {

Plan make_stats_plan(Settings settings) {
  // Nothing is gained by a long round, and a short one stays in cache.
  constexpr std::size_t kRoundWords = 1 << 20;
  settings.workers = kMaxWorkers;
  settings.workers = make_plan(settings).threads;
  Plan plan = make_plan(settings);
  IntakeLimits& rounds = plan.rounds;
  rounds.most_batch_bytes = std::min(rounds.most_batch_bytes, kRoundWords * rounds.bytes_per_word);
  return plan;
}

StatsJob::StatsJob(const Settings& settings, Depth depth, BasketSource& source, Doorbell& doorbell)
    : depth_(depth),
      seed_(settings.parameters.seed),
      plan_(make_stats_plan(settings)),
      pool_(std::min(plan_.threads, settings.workers)),
      threads_{pool_, plan_.spare_bytes},
      intake_(settings, plan_, threads_, run_stats_, &doorbell),
      hashes_(intake_.vocabulary().dictionary().id_limit()),
      labels_(intake_.vocabulary().dictionary().id_limit()),
      samplers_(pool_.size(), PairSampler(pairs_)) {
  intake_.attach(source);
}

StreamStats StatsJob::run(const std::function<void(const StreamStats&)>& on_report) {
  for (;;) {
    const Intake::Pause pause = intake_.fill();
    take_batch();
    stats_.complete = pause == Intake::Pause::kEnd;
    if (stats_.complete || pause == Intake::Pause::kStopped) return so_far();
    if (pause == Intake::Pause::kReportDue) on_report(so_far());
    if (intake_.vocabulary().pressure() > Vocabulary::kCrowded) forget_names();
  }
}

void StatsJob::take_batch() {
  const CorpusSize& size = intake_.size();
  stats_.baskets += size.baskets;
  stats_.pairs_seen += size.pairs;
  longest_basket_ = std::max<std::uint64_t>(longest_basket_, size.longest);
  if (depth_ == Depth::kFull) {
    enter_items(intake_.batch().corpus);
    sample_pairs(intake_.batch().corpus);
  }
  intake_.end_batch(Intake::Keep::kNothing);
}

void StatsJob::enter_items(const Corpus& batch) {
  labelled_hashes_.clear();
  for (ItemId id = batch.ids.begin; id < batch.ids.end; ++id) {
    if (batch.totals->count(id) == 0) continue;
    if (hashes_[id] == 0) {
      Dictionary::Spelling spelling;
      hashes_[id] = std::max<std::uint64_t>(
          item_hash(intake_.vocabulary().dictionary().name(id, spelling), seed_), 1);
      ++items_entered_;
    }
    if (labelled_hashes_.size() > PairSampler::kFewItems) continue;
    labels_[id] = static_cast<std::uint16_t>(labelled_hashes_.size());
    labelled_hashes_.push_back(hashes_[id]);
  }
}

void StatsJob::sample_pairs(const Corpus& batch) {
  const auto runs = split_frames(batch.frames, threads_.for_work(batch.size.words));
  pool_.run(runs.size(), [&](std::size_t lane) {
    if (labelled_hashes_.size() <= PairSampler::kFewItems) {
      samplers_[lane].add_among_few(runs[lane], {0, labels_.first(batch.ids.end)},
                                    labelled_hashes_);
    } else {
      samplers_[lane].add(runs[lane], {0, hashes_.first(batch.ids.end)});
    }
  });
}

void StatsJob::sample_items() {
  const Corpus& batch = intake_.baskets();
  for (const std::uint64_t& hash : hashes_.first(batch.ids.end).subspan(batch.ids.begin)) {
    if (hash != 0 && hash <= items_.limit()) items_.add({&hash, 1});
  }
}

void StatsJob::forget_names() {
  if (depth_ == Depth::kFull) sample_items();
  has_forgotten_ = true;
  intake_.vocabulary().forget([&](ItemId id) {
    hashes_[id] = 0;
    return true;
  });
}

StreamStats StatsJob::so_far() {
  if (depth_ == Depth::kParseOnly) return stats_;
  if (has_forgotten_) sample_items();
  StreamStats::Variety variety{has_forgotten_ ? items_.count() : DistinctCount{items_entered_},
                               pairs_.count(), longest_basket_};
  variety.pairs.value = std::min(variety.pairs.value, stats_.pairs_seen);
  stats_.variety = variety;
  return stats_;
}

}  // namespace crop::internal
