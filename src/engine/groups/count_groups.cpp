// A large group has all the workers. Small ones would only keep them waiting, so each thread takes
// one, with a share of the memory and a team that is just itself.
#include "engine/groups/count_groups.hpp"

#include "base/region_cache.hpp"
#include "engine/exact/whole_rows.hpp"
#include "engine/groups/grouped_rows.hpp"
#include "sort/in_order.hpp"

namespace crop::internal {
namespace {

// Counts one group after another. They share a vocabulary while that costs less than a new one.
class GroupCounter {
 public:
  GroupCounter(const Query& query, Team& team) : query_(query), team_(team) {}

  // The finding must be dropped before the next call.
  Finding count(const SourceGroup& group) {
    // Tables for all small numbers would cost a group of this size more than names do.
    constexpr std::size_t kFewBytes = 16 * kKiB;
    const bool is_tiny = group.bytes < kFewBytes;
    const IntakeLimits& limits = is_tiny ? query_.plan().names_only : query_.plan().copy;
    if (!suits(limits, group)) {
      intake_.emplace(query_.settings(), query_.plan(), team_.threads(), stats_, nullptr);
      intake_->set_limits(limits);
      if (is_tiny) intake_->start_vocabulary({});
    }
    intake_->attach(*group.baskets);
    WholeRows rows(query_, team_, *intake_);
    const bool is_whole = rows.read_on(intake_->fill(), [] {});
    Finding finding = rows.report();
    finding.answer.exact = finding.answer.exact && is_whole;
    intake_->detach();
    intake_->end_batch(Intake::Keep::kNothing);
    return finding;
  }

 private:
  // An intake keeps what it has learnt of values, and the limits of a batch that overflowed.
  bool suits(const IntakeLimits& limits, const SourceGroup& group) {
    constexpr std::size_t kFewIds = 2048;
    return intake_ && !query_.settings().question.kind.weighted &&
           intake_->limits().numbers == limits.numbers &&
           intake_->limits().most_batch_bytes == limits.most_batch_bytes &&
           intake_->vocabulary().ids().size() <= kFewIds + group.bytes &&
           intake_->vocabulary().pressure() < Vocabulary::kCrowded / 2;
  }

  const Query& query_;
  Team& team_;
  RunStats stats_;
  std::optional<Intake> intake_;
};

class GroupCount {
 public:
  GroupCount(const Query& query, Team& team, BasketSource& source)
      : query_(query),
        team_(team),
        source_(source),
        lanes_(std::min(team.threads().pool.size(), query.plan().rows_bytes / kLeastLaneBytes)),
        lane_query_(settings_of_lane()),
        rows_(query.settings(), query.plan().answer_bytes / 4) {}

  Finding run() && {
    next_ = source_.next_group();
    while (next_ && !team_.threads().is_late()) {
      if (is_small(*next_)) {
        count_small_groups();
      } else {
        rows_.add(next_->name, GroupCounter(query_, team_).count(*next_));
        next_.reset();
        next_ = source_.next_group();
      }
    }
    if (next_) rows_.leave_out_the_rest();
    return std::move(rows_).finish();
  }

 private:
  // Half of that is for what even the least budget gets on top.
  static constexpr std::size_t kLeastLaneBytes = 24 * kMiB;

  struct Lane {
    RegionCache regions;
    std::optional<Team> team;
    std::optional<GroupCounter> counter;
    std::optional<SourceGroup> group;
    Finding finding;
  };

  Settings settings_of_lane() const {
    Settings settings = query_.settings();
    settings.workers = 1;
    settings.has_ranks = false;
    settings.window_bytes = 0;
    settings.memory =
        lanes_ == 0 ? kLeastMemory : query_.plan().rows_bytes / lanes_ - kLeastLaneBytes / 2;
    return settings;
  }

  bool is_small(const SourceGroup& group) const {
    constexpr std::size_t kMostBytes = 2 * kMiB;
    return lanes_ > 0 && group.longest_basket <= lane_query_.plan().max_basket &&
           group.bytes <= std::min(kMostBytes, lane_query_.settings().memory / 32);
  }

  // Up to the next large one.
  void count_small_groups() {
    const Threads& threads = team_.threads();
    team_.board().release_rest();
    std::vector<Lane> lanes(threads.pool.size());
    const auto take = [&](std::size_t thread) {
      if (!next_ || !is_small(*next_) || threads.is_late()) return false;
      lanes[thread].group = std::exchange(next_, source_.next_group());
      return true;
    };
    const auto count = [&](std::size_t thread, const auto& /*finish_early*/) {
      Lane& lane = lanes[thread];
      const RegionCache::InUse in_use(lane.regions);
      if (!lane.team) {
        lane.team.emplace(lane_query_.plan(), local_crew, threads.doorbell);
        lane.counter.emplace(lane_query_, *lane.team);
      }
      lane.finding = {};
      lane.finding = lane.counter->count(*lane.group);
    };
    const auto keep = [&](std::size_t thread) {
      rows_.add(lanes[thread].group->name, lanes[thread].finding);
      return true;
    };
    run_in_order(threads.pool, {take, count, keep}, lanes_);
    for (std::size_t thread = 0; thread < lanes.size(); ++thread) {
      if (!lanes[thread].team) continue;
      const WorkerLoad& load = lanes[thread].team->stats().workers.front();
      team_.stats().workers[thread].pairs += load.pairs;
      team_.stats().workers[thread].seconds += load.seconds;
    }
    team_.on_counted();
  }

  const Query& query_;
  Team& team_;
  BasketSource& source_;
  std::size_t lanes_;
  Query lane_query_;
  GroupedRows rows_;
  std::optional<SourceGroup> next_;
};

}  // namespace

Finding count_groups(const Query& query, Team& team, BasketSource& source) {
  return GroupCount(query, team, source).run();
}

Finding no_groups(const Settings& settings) { return GroupedRows(settings, 0).finish(); }

}  // namespace crop::internal
