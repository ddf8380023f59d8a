#include "engine/summaries/recent.hpp"

#include <set>

#include "base/error.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kLogShare = 8;  // the logs get one part in so many of the summaries' memory

}  // namespace

RecentSummaries::RecentSummaries(const Query& query, Team& team, Intake& intake,
                                 const Timeline& timeline)
    : Summaries(query, team, intake.vocabulary(), {}), intake_(intake), timeline_(timeline) {
  WorkerSettings settings = query.plan().worker;
  settings.summary_bytes = settings.summary_bytes / kLogShare * (kLogShare - 1) / kSlices;
  team.post(Configure{settings}, team.board());
}

void RecentSummaries::take_batch() {
  const Timeline::Stamp start = timeline_.start();
  for (std::unique_ptr<Slice>& slice : slices_) {
    if (slice && slice->latest < start) slice.reset();
  }
  tell_workers(0);
  std::set<std::int64_t> indices;
  for (std::size_t basket = 0; basket < intake_.size().baskets; ++basket) {
    const Timeline::Stamp stamp = timeline_.stamp_of(basket);
    if (stamp >= start) indices.insert(indices.end(), timeline_.slice_of(stamp));
  }
  for (const std::int64_t index : indices) count_slice(index);
  intake_.end_batch(Intake::Keep::kNothing);
}

void RecentSummaries::count_slice(std::int64_t index) {
  constexpr auto kRing = static_cast<std::int64_t>(kSlices);
  const auto slot = static_cast<std::size_t>((index % kRing + kRing) % kRing);
  const Plan& plan = query_.plan();
  if (!slices_[slot]) {
    slices_[slot] = std::make_unique<Slice>(
        query_, team_, vocabulary_, plan.worker.summary_bytes * plan.workers / kLogShare / kSlices);
  }
  Slice& slice = *slices_[slot];
  const auto belongs = [&](std::size_t basket) {
    const Timeline::Stamp stamp = timeline_.stamp_of(basket);
    return stamp >= timeline_.start() && timeline_.slice_of(stamp) == index;
  };
  const std::vector<std::uint32_t> baskets = intake_.narrow(belongs);
  const Batch& batch = intake_.batch();
  tell_workers(slot);
  slice.summaries.add(batch);
  count_pairs_by_basket(
      batch.corpus, [&, next = baskets.begin()](std::uint64_t weight, std::uint64_t pairs) mutable {
        const Timeline::Stamp stamp = timeline_.stamp_of(*next++);
        slice.log.add(stamp, weight, pairs);
        slice.earliest = std::min(slice.earliest, timeline_.earliest_for(stamp));
        slice.latest = std::max(slice.latest, stamp);
      });
}

void RecentSummaries::tell_workers(std::size_t current) {
  UseSlices order{.current = current, .kept = {}, .whole = {}};
  for (std::size_t slot = 0; slot < kSlices; ++slot) {
    order.kept[slot] = slices_[slot] != nullptr;
    order.whole[slot] = slices_[slot] && is_whole(*slices_[slot]);
  }
  team_.post(order, team_.board());
}

Finding RecentSummaries::report(const Settings& asking) {
  tell_workers(0);
  totals_ = {};
  ledger_.clear();
  for (const std::unique_ptr<Slice>& slice : slices_) {
    if (slice) slice->summaries.ledger().for_each([&](ItemId id) { ledger_.enter(id); });
  }
  for (const std::unique_ptr<Slice>& slice : slices_) {
    if (!slice) continue;
    ledger_.add(slice->summaries.ledger(), is_whole(*slice));
    const StreamTotals inside =
        is_whole(*slice) ? slice->summaries.totals() : slice->log.totals_from(timeline_.start());
    if (!add_totals(asking.question.kind, inside, totals_))
      throw Error(intake_.source().description() + ": " + std::string(kTotalsTooHigh));
  }
  return Summaries::report(asking);
}

void RecentSummaries::tidy_names() {
  constexpr std::size_t kFewNames = 1 << 12;
  constexpr double kStillCrowded = 0.6;
  const Dictionary& dictionary = vocabulary_.dictionary();
  const bool is_crowded = vocabulary_.pressure() > Vocabulary::kCrowded;
  if (!is_crowded && dictionary.name_count() < 2 * names_kept_ + kFewNames) return;
  forget(vocabulary_.forget([&](ItemId id) {
    const auto has_it = [&](const auto& slice) {
      return slice && slice->summaries.ledger().has(id);
    };
    return std::ranges::none_of(slices_, has_it);
  }));
  if (is_crowded) make_room(kStillCrowded);
  names_kept_ = dictionary.name_count();
}

void RecentSummaries::forget(std::span<const ItemId> ids) {
  Summaries::forget(ids);
  for (const std::unique_ptr<Slice>& slice : slices_) {
    if (slice) slice->summaries.forget(ids);
  }
}

}  // namespace crop::internal
