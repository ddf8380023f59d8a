// What is decided before any counting: whether the settings go together, and which way to take.
#include "engine/query.hpp"

#include <gmock/gmock.h>

#include "base/error.hpp"
#include "engine/choose_way.hpp"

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

TEST(ChooseWay, FollowsTheQuestionAndTheInput) {
  using enum WayKind;
  const auto full = [](InputFacts input, bool suits) {
    input.suits_summaries = [suits] { return suits; };
    return input;
  };
  const InputFacts file{true, true, false, {}};
  const InputFacts pipe{false, false, false, {}};
  const InputFacts exact_pipe{true, false, false, {}};
  const InputFacts many_names{true, true, true, {}};
  const Change top = [](Settings&) {};
  const Change partners = [](Settings& s) { s.question.per_item = 3; };
  const std::vector<std::tuple<Change, InputFacts, WayKind, std::string>> cases{
      {[](Settings& s) { s.classic.emplace(); }, file, kClassic, "paper"},
      {[](Settings& s) { s.resumes = true; }, pipe, kSummaries, "sketch"},
      {partners, many_names, kSummaries, "more names"},
      {partners, file, kWholeRows, "few pairs out"},
      {[](Settings& s) { s.question.rank_by = Measure::kLift; }, file, kWholeRows, "few pairs out"},
      {[](Settings& s) { s.question.top = kAllRows; }, exact_pipe, kWholeRows, "few pairs out"},
      {top, exact_pipe, kWholeRows, "copied"},
      {top, file, kOneBatch, "one round"},
      {partners, pipe, kOneBatch, "one round"},
      {partners, full(pipe, false), kSummaries, "read once"},
      {[](Settings& s) { s.keep_all = true; }, full(file, false), kSummaries, "saved"},
      {[](Settings& s) { s.live = true; }, full(file, false), kSummaries, "on the way"},
      {top, full(file, true), kSummaries, "may prove"},
      {top, full(file, false), kWholeRows, "would not prove"}};
  for (const auto& [change, input, kind, why] : cases) {
    const Choice choice = choose_way(changed(change), input);
    EXPECT_EQ(choice.kind, kind) << why;
    EXPECT_THAT(std::string(choice.why), testing::HasSubstr(why));
  }
}

}  // namespace
}  // namespace crop::internal
