// Counts the last stretch of a stream: a ring of summaries, one for each slice of it. A report adds
// them up. The oldest slice is only partly inside, and adds to upper bounds alone.
#pragma once

#include <array>
#include <memory>

#include "engine/summaries/basket_log.hpp"
#include "engine/summaries/summaries.hpp"
#include "engine/summaries/timeline.hpp"

namespace crop::internal {

// Its own ledger and totals are the sums of the last report.
class RecentSummaries final : public Summaries {
 public:
  RecentSummaries(const Query& query, Team& team, Intake& intake, const Timeline& timeline);

  // Deals the intake's batch out to the slices, and ends it. The timeline has seen it.
  void take_batch();
  Finding report(const Settings& asking) override;
  // As make_room(), but first it frees the names that have left the stretch.
  void tidy_names();
  void forget(std::span<const ItemId> ids) override;

 private:
  struct Slice {
    Slice(const Query& query, Team& team, Vocabulary& vocabulary, std::size_t log_bytes)
        : summaries(query, team, vocabulary, {}), log(log_bytes) {}

    Summaries summaries;
    BasketLog log;
    Timeline::Stamp earliest = INT64_MAX;
    Timeline::Stamp latest = kEarliest;
  };

  void count_slice(std::int64_t index);
  bool is_whole(const Slice& slice) const { return slice.earliest >= timeline_.start(); }
  void tell_workers(std::size_t current);

  Intake& intake_;
  const Timeline& timeline_;
  std::array<std::unique_ptr<Slice>, kSlices> slices_;
  std::size_t names_kept_ = 0;  // by the last tidying
};

}  // namespace crop::internal
