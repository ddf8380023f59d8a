#include "engine/reading.hpp"

#include <cassert>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {
namespace {

std::unique_ptr<Pairing> make_pairing(PairKind kind, const PairingTools& tools) {
  if (kind.weighted) return pair_by_values(kind, tools);
  return kind.window != 0 ? pair_within_windows(kind, tools) : pair_within_baskets(kind, tools);
}

}  // namespace

Reading::Reading(const Settings& settings, const Plan& plan, const IntakeLimits& limits,
                 ReadingTools tools)
    : tools_(std::move(tools)),
      kind_(settings.question.kind),
      has_ticks_(settings.live),
      dictionary_(std::make_shared<Dictionary>(plan.dictionary_for(limits))),
      intake_(plan, limits, kind_, *dictionary_, tools_.pool, tools_.doorbell),
      filter_(settings.parameters, *dictionary_),
      pairing_(make_pairing(kind_, {filter_, *dictionary_, tools_.pool})) {
  for (const ItemId id : filter_.excluded()) intake_.set_blocked(id, true);
}

void Reading::attach(BasketSource& source) {
  source_ = &source;
  baskets_before_ = 0;
  intake_.attach(source);
  ++tools_.stats.passes;
  tools_.on_pass(source);
}

void Reading::rewind() {
  end_batch();
  intake_.detach();
  source_->rewind();
  attach(*source_);
}

Reading::Ending Reading::read(const std::function<bool(Event)>& handle,
                              std::uint64_t report_every) {
  for (bool goes_on = true; goes_on;) {
    if (batch().baskets == 0 && !handle(Event::kEmpty)) break;
    const std::uint64_t baskets = baskets_before_ + batch().baskets;
    Intake::Stop stop{};
    {
      const StageTimer timer(tools_.stats, Stage::kParse);
      stop = intake_.fill(report_every == 0 ? kNoLimit : report_every - baskets % report_every);
      batch_pairs_ = pairing_->measure(batch(), *source_);
    }
    switch (stop) {
      case Intake::Stop::kFull:
        goes_on = handle(Event::kFull);
        break;
      case Intake::Stop::kQuota:
        goes_on = handle(Event::kReportDue);
        break;
      case Intake::Stop::kInterrupted:
        if (!answer_doorbell([&] { goes_on = handle(Event::kReportDue); })) return Ending::kStopped;
        break;
      case Intake::Stop::kEnd:  // the report is about to come
        if (!answer_doorbell([] {})) return Ending::kStopped;
        has_been_whole_ = true;
        return Ending::kWhole;
    }
  }
  return Ending::kAbandoned;
}

bool Reading::answer_doorbell(const std::function<void()>& report) {
  const unsigned reasons = tools_.doorbell == nullptr ? 0 : tools_.doorbell->answer();
  if ((reasons & Doorbell::kChildEnded) != 0) tools_.on_child_ended();
  if ((reasons & Doorbell::kStop) != 0) return false;
  if ((reasons & Doorbell::kReport) == 0) return true;
  report();
  // Nothing has been read since. If reports took longer than a tick, nothing ever would be.
  return !has_ticks_ || answer_doorbell([] {});
}

StreamTotals Reading::with_batch(StreamTotals totals) {
  const StreamTotals more{batch().weight, static_cast<std::uint64_t>(batch_pairs_.weight)};
  if (more.pairs_seen != batch_pairs_.weight || !add_totals(kind_, more, totals)) {
    throw Error(source_->description() + ": " + std::string(kTotalsTooHigh));
  }
  return totals;
}

std::vector<Survivor> Reading::survivors(double cut, std::size_t most) {
  const StageTimer timer(tools_.stats, Stage::kSieve);
  const Batch& items = batch();
  std::vector<Survivor> found;
  const auto keep_heaviest = [&] {
    const auto last = found.begin() + static_cast<std::ptrdiff_t>(most);
    std::ranges::nth_element(found, last, std::greater(),
                             [&](const Survivor& item) { return reach(items, item.id); });
    // All that tie go, as which of them stayed would depend on their ids.
    cut = reach(items, last->id);
    std::erase_if(found, [&](const Survivor& item) { return reach(items, item.id) <= cut; });
  };
  const double first_cut = cut;
  for (ItemId id = items.first_id; id < items.end_id; ++id) {
    if (reach(items, id) <= cut) continue;
    found.push_back({id, 0, items.count_of(id), true});
    if (found.size() / 2 > most) keep_heaviest();
  }
  if (found.size() > most) keep_heaviest();
  for (const ItemId id : filter_.focus()) {  // without them there would be no pairs at all
    if (reach(items, id) > first_cut && reach(items, id) <= cut) {
      found.push_back({id, 0, items.count_of(id), true});
    }
  }
  return found;
}

void Reading::end_batch() {
  baskets_before_ += batch().baskets;
  intake_.clear();
  batch_pairs_ = {};
}

double Reading::just_under(double value) const {
  const double under = std::nextafter(value, 0.0);
  return pairing_->weights().integers ? std::floor(under) : under;
}

void Reading::forget_names(const std::function<bool(ItemId)>& should_forget) {
  assert(batch().baskets == 0);
  dictionary_->forget([&](ItemId id) { return !filter_.names(id) && should_forget(id); });
}

}  // namespace crop::internal
