// What is decided before any counting: whether the settings go together, and what fits.
#include "engine/query.hpp"

#include <gmock/gmock.h>

#include "base/error.hpp"

namespace crop::internal {
namespace {

using Change = void (*)(Settings&);

Settings changed(Change change) {
  Settings settings;
  change(settings);
  return settings;
}

TEST(Query, RefusesSettingsThatCannotGoTogether) {
  const std::vector<std::pair<Change, std::string>> cases{
      {[](Settings& s) { s.question.top = 0; }, "--top"},
      {[](Settings& s) { s.workers = 0; }, "--workers"},
      {[](Settings& s) { s.memory = kLeastMemory - 1; }, "--memory"},
      {[](Settings& s) { s.question.grouped = true; }, "--grouped"},
      {[](Settings& s) { s.question = {.kind = kMatrixEntries, .rank_by = Measure::kLift}; },
       "no measures"},
      {[](Settings& s) { s.classic.emplace(), s.passes = Passes::kUntilExact; }, "reads once"},
      {[](Settings& s) { s.classic.emplace(), s.save_path = "sketch"; }, "no sketch"},
      {[](Settings& s) { s.classic.emplace(), s.resumes = true; }, "no sketch"},
      {[](Settings& s) { s.classic.emplace().buckets = 1 << 30; }, "MiB of tables"},
      {[](Settings& s) { s.resumes = true, s.passes = Passes::kUntilExact; }, "--resume"},
      {[](Settings& s) { s.parameters.focus = s.parameters.excluded = {"tea"}; }, "'tea'"}};
  for (const auto& each : cases) {
    EXPECT_THAT([&] { return Query(changed(each.first)); },
                testing::ThrowsMessage<UsageError>(testing::HasSubstr(each.second)));
  }
}

TEST(Query, FillsInWhatFollowsFromTheSettings) {
  const Settings plain = Query({}).settings();
  EXPECT_FALSE(plain.needs_totals || plain.keep_all || plain.live);
  const Query query(changed([](Settings& s) {
    s.question.rank_by = Measure::kLift;
    s.save_path = "sketch";
    s.report_every = 10;
    s.memory = kLeastMemory;
    s.workers = 100;
  }));
  EXPECT_TRUE(query.settings().needs_totals && query.settings().keep_all && query.settings().live);
  EXPECT_EQ(query.plan().workers, 16);
}

TEST(Plan, HoldsAsManyItemsAndBasketsForAnyNumberOfWorkers) {
  const auto capacities = [](const Settings& settings) {
    const Plan plan = Query(settings).plan();
    std::vector<std::size_t> all{plan.tile_items, plan.rows_bytes, plan.chunk_bytes};
    for (const IntakeLimits& limits : {plan.rounds, plan.copy}) {
      all.insert(all.end(), {limits.numbers, limits.free_numbers,
                             limits.most_name_bytes / limits.bytes_per_name(),
                             limits.most_batch_bytes / limits.bytes_per_word});
    }
    return all;
  };
  for (const PairKind kind : {PairKind{}, PairKind{.window = 5}, kMatrixEntries}) {
    Settings settings;
    settings.question.kind = kind;
    const std::vector<std::size_t> alone = capacities(settings);
    for (const std::size_t workers : {2, 16, 64, 1024}) {
      settings.workers = workers;
      EXPECT_EQ(capacities(settings), alone) << workers;
    }
  }
}

}  // namespace
}  // namespace crop::internal
