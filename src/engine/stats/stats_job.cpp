#include "engine/stats/stats_job.hpp"

#include <algorithm>

namespace crop::internal {
namespace {

std::uint64_t longest_basket(const Batch& batch, std::size_t lane) {
  std::size_t longest = 0;
  for (const Segment& segment : batch.segments) {
    if (segment.lane != lane) continue;
    segment.for_each_basket(
        [&](std::span<const ItemId> ids, std::size_t) { longest = std::max(longest, ids.size()); });
  }
  return longest;
}

}  // namespace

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
      reading_(settings, plan_, plan_.rounds, {pool_, run_stats_, &doorbell}),
      hashes_(reading_.dictionary().id_limit()),
      labels_(reading_.dictionary().id_limit()),
      samplers_(pool_.size(), PairSampler(pairs_)),
      longest_baskets_(pool_.size()) {
  reading_.attach(source);
}

StreamStats StatsJob::run(const std::function<void(const StreamStats&)>& on_report) {
  const Reading::Ending ending = reading_.read([&](Reading::Event event) {
    if (event == Reading::Event::kEmpty) {
      if (reading_.intake().name_pressure() > kCrowded) forget_names();
      return true;
    }
    take_batch();
    if (event == Reading::Event::kReportDue) on_report(so_far());
    reading_.end_batch();
    return true;
  });
  take_batch();
  stats_.complete = ending == Reading::Ending::kWhole;
  return so_far();
}

void StatsJob::take_batch() {
  const Batch& batch = reading_.batch();
  stats_.baskets += batch.baskets;
  stats_.pairs_seen += batch.pairs;
  if (depth_ == Depth::kParseOnly) return;
  enter_items(batch);
  sample_pairs(batch);
}

void StatsJob::enter_items(const Batch& batch) {
  labelled_hashes_.clear();
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (batch.count_of(id) == 0) continue;
    if (hashes_[id] == 0) {
      Dictionary::Spelling spelling;
      hashes_[id] =
          std::max<std::uint64_t>(item_hash(reading_.dictionary().name(id, spelling), seed_), 1);
      ++items_entered_;
    }
    if (labelled_hashes_.size() > PairSampler::kFewItems) continue;
    labels_[id] = static_cast<std::uint16_t>(labelled_hashes_.size());
    labelled_hashes_.push_back(hashes_[id]);
  }
}

void StatsJob::sample_pairs(const Batch& batch) {
  pool_.run([&](std::size_t lane) {
    longest_baskets_[lane] = std::max(longest_baskets_[lane], longest_basket(batch, lane));
    if (labelled_hashes_.size() <= PairSampler::kFewItems) {
      samplers_[lane].add_among_few(batch, lane, {0, labels_.first(batch.end_id)},
                                    labelled_hashes_);
    } else {
      samplers_[lane].add(batch, lane, {0, hashes_.first(batch.end_id)});
    }
  });
}

void StatsJob::sample_items() {
  const Batch& batch = reading_.batch();
  for (const std::uint64_t& hash : hashes_.first(batch.end_id).subspan(batch.first_id)) {
    if (hash != 0 && hash <= items_.limit()) items_.add({&hash, 1});
  }
}

void StatsJob::forget_names() {
  if (depth_ == Depth::kFull) sample_items();
  has_forgotten_ = true;
  reading_.forget_names([&](ItemId id) {
    hashes_[id] = 0;
    return true;
  });
}

StreamStats StatsJob::so_far() {
  if (depth_ == Depth::kParseOnly) return stats_;
  if (has_forgotten_) sample_items();
  StreamStats::Variety variety{has_forgotten_ ? items_.count() : DistinctCount{items_entered_},
                               pairs_.count(), std::ranges::max(longest_baskets_)};
  variety.pairs.value = std::min(variety.pairs.value, stats_.pairs_seen);
  stats_.variety = variety;
  return stats_;
}

}  // namespace crop::internal
