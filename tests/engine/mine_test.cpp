// The ways together, as Engine::mine() chooses and chains them, on every crew.
#include <gmock/gmock.h>

#include <thread>

#include "engine/runs.hpp"

namespace crop::internal {
namespace {

using testing::Contains;
using testing::HasSubstr;

class MineOnCrew : public testing::TestWithParam<std::string> {
 protected:
  static Trial trial_of(const Question& question) {
    Trial trial;
    trial.settings.question = question;
    trial.settings.memory = kLeastMemory;
    trial.settings.workers = 3;
    if (GetParam() == "threads") trial.host.make_crew = thread_crew;
    if (GetParam() == "forks") trial.host.make_crew = fork_crew;
    return trial;
  }
};

INSTANTIATE_TEST_SUITE_P(Each, MineOnCrew, testing::Values("calls", "threads", "forks"),
                         [](const auto& crew) { return crew.param; });

TEST_P(MineOnCrew, AnswersAnyQuestionInOnePass) {
  const Sample sample = draw_baskets({.baskets = 8000, .items = 400, .longest = 7, .skew = 3}, 1);
  const PlainCount truth(sample);
  for (const Question& question : some_questions(1)) {
    for (const std::size_t rows_bytes : {std::size_t{0}, 128 * kKiB}) {
      Trial trial = trial_of(question);
      trial.rows_bytes = rows_bytes;
      const TrialResult result = run_mine(sample, trial);
      EXPECT_TRUE(is_exact(result, truth));
      EXPECT_EQ(result.passes, 1);
      EXPECT_TRUE(result.complete);
    }
  }
}

// Several rounds in the least memory.
Sample steady_sample() {
  return draw_baskets({.baskets = 60'000, .items = 1000, .longest = 8, .skew = 3}, 2);
}

TEST_P(MineOnCrew, ProvesASteadyTopBySummaries) {
  const Sample sample = steady_sample();
  const TrialResult result = run_mine(sample, trial_of({.top = 30}));
  EXPECT_TRUE(is_exact(result, PlainCount(sample)));
  EXPECT_THAT(result.ways.back(), HasSubstr("summaries, which may prove"));
  EXPECT_GT(result.paths.rounds, 1);
  EXPECT_EQ(result.passes, 1);
}

TEST_P(MineOnCrew, SettlesALateTopByWholeRows) {
  // Its one early basket is lost among the others, so that its bounds differ.
  Sample sample = steady_sample();
  sample.baskets.front() = {{5001}, {5002}};
  sample.baskets.insert(sample.baskets.end(), 5000, {{5001}, {5002}});
  const TrialResult result = run_mine(sample, trial_of({.top = 30}));
  EXPECT_TRUE(is_exact(result, PlainCount(sample)));
  EXPECT_THAT(result.ways.back(), HasSubstr("to prove what the summaries could not"));
  EXPECT_EQ(result.passes, 2);
}

TEST_P(MineOnCrew, ReportsOnTheWayAndSavesASketchToResumeFrom) {
  const Sample sample = draw_baskets({.baskets = 2500, .items = 100, .longest = 6, .skew = 2}, 3);
  const Folder folder;
  Trial trial = trial_of({.top = 40});
  trial.source = SampleSource::Kind::kPipe;
  trial.settings.report_every = 1000;
  trial.settings.save_path = folder / "sketch";
  std::vector<std::uint64_t> reported;
  trial.host.watchers.on_report = [&](const Outcome& outcome) {
    Sample so_far = sample;
    so_far.baskets.resize(reported.emplace_back(outcome.totals.baskets));
    EXPECT_EQ(PlainCount(so_far).fault_in_claims(KeptFinding(outcome)), "");
    EXPECT_FALSE(outcome.complete);
  };
  EXPECT_TRUE(is_exact(run_mine(sample, trial), PlainCount(sample)));
  EXPECT_THAT(reported, testing::ElementsAre(1000, 2000));

  SketchReader sketch(File::open_to_read(folder / "sketch"));
  trial = trial_of({.top = 40});
  trial.settings.resumes = true;
  trial.host.sketch = &sketch;
  Sample twice = sample;
  twice.baskets.insert(twice.baskets.end(), sample.baskets.begin(), sample.baskets.end());
  EXPECT_TRUE(is_exact(run_mine(sample, trial), PlainCount(twice)));
}

TEST_P(MineOnCrew, ReportsProgressThatRisesToTheEnd) {
  const Sample sample = draw_baskets({.baskets = 30'000, .items = 3000, .longest = 5}, 4);
  Trial trial = trial_of({.top = kAllRows, .per_item = 1});
  trial.rows_bytes = 128 * kKiB;
  std::vector<double> shares;
  trial.host.watchers.on_counting = [&](double share) { shares.push_back(share); };
  run_mine(sample, trial);
  ASSERT_GT(shares.size(), 3);
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_NEAR(shares.back(), 1, 1e-9);
}

Trial in_least_memory(const Question& question) {
  Trial trial;
  trial.settings.question = question;
  trial.settings.memory = kLeastMemory;
  return trial;
}

TEST(Mine, ChoosesTheWayByTheQuestionAndTheInput) {
  using Change = void (*)(Trial&);
  const Sample small = draw_baskets({.baskets = 200, .items = 50, .longest = 5}, 1);
  const Sample flat = draw_baskets({.baskets = 70'000, .items = 60'000, .longest = 4}, 1);
  const Sample steady = steady_sample();
  const std::vector<std::tuple<const Sample*, Change, std::string>> cases{
      {&small, [](Trial&) {}, "one round"},
      {&small, [](Trial& t) { t.settings.classic.emplace(); }, "paper"},
      {&small, [](Trial& t) { t.settings.question.per_item = 3; }, "few pairs out"},
      {&small, [](Trial& t) { t.settings.question.rank_by = Measure::kLift; }, "few pairs out"},
      {&small, [](Trial& t) { t.source = SampleSource::Kind::kPipe; }, "one round"},
      {&small,
       [](Trial& t) {
         t.source = SampleSource::Kind::kPipe, t.settings.passes = Passes::kUntilExact;
       },
       "copied"},
      {&small, [](Trial& t) { t.settings.report_every = 50; }, "on the way"},
      {&flat, [](Trial& t) { t.source = SampleSource::Kind::kPipe; }, "read once"},
      {&steady, [](Trial& t) { t.settings.keep_all = true; }, "saved"},
      {&flat, [](Trial&) {}, "would not prove"}};
  for (const auto& [sample, change, why] : cases) {
    Trial trial = in_least_memory({.top = 10});
    change(trial);
    EXPECT_THAT(run_mine(*sample, trial).ways.back(), HasSubstr(why));
  }
}

Sample many_names() {
  return draw_baskets(
      {.baskets = 20'000, .items = 200'000, .longest = 3, .skew = 2, .has_names = true}, 6);
}

TEST(Mine, NumbersMoreNamesThanFitOnDiskInOnePass) {
  const Sample sample = many_names();
  for (const Question& question : some_questions(0)) {
    Trial trial = in_least_memory(question);
    trial.source = SampleSource::Kind::kPipe;
    trial.settings.passes = Passes::kUntilExact;
    trial.settings.parameters.excluded = {sample.name_of(sample.baskets[0][0].item)};
    const PlainCount truth(sample, trial.settings);
    for (const std::uint32_t tile_items : {0, 16'000}) {
      trial.tile_items = tile_items;
      const TrialResult result = run_mine(sample, trial);
      EXPECT_TRUE(is_exact(result, truth));
      EXPECT_THAT(result.ways, Contains(HasSubstr("more names than --memory holds")));
      EXPECT_EQ(result.passes, 1);
    }
  }
}

TEST(Mine, SettlesAPipeThatItAlsoSummarises) {
  const Sample sample = many_names();
  Trial trial = in_least_memory({.top = kAllRows, .per_item = 2});
  trial.source = SampleSource::Kind::kPipe;
  trial.settings.passes = Passes::kUntilExact;
  trial.settings.keep_all = true;
  const TrialResult result = run_mine(sample, trial);
  EXPECT_TRUE(is_exact(result, PlainCount(sample)));
  EXPECT_THAT(result.ways.back(), HasSubstr("to prove what the summaries could not"));
}

TEST(Mine, ReadsAFileOfManyNamesAgainWithoutATemporaryFolder) {
  const Sample sample = draw_baskets(
      {.baskets = 40'000, .items = 900'000, .longest = 3, .skew = 4, .has_names = true}, 6);
  const PlainCount truth(sample);
  Trial trial = in_least_memory({.top = 100, .rank_by = Measure::kLift});
  trial.has_tmpdir = false;
  const TrialResult result = run_mine(sample, trial);
  EXPECT_TRUE(is_exact(result, truth));
  EXPECT_THAT(result.ways.back(), HasSubstr("TMPDIR cannot take them"));
  EXPECT_GT(result.passes, 4);

  trial.settings.question = {.top = kAllRows, .per_item = 1};
  EXPECT_THAT([&] { run_mine(sample, trial); },
              testing::ThrowsMessage<Error>(HasSubstr("set TMPDIR")));
}

std::uint64_t pairs_counted(const TrialResult& result) {
  std::uint64_t pairs = 0;
  for (const WorkerLoad& load : result.loads) pairs += load.pairs;
  return pairs;
}

TEST(Mine, TakesNoMorePassesOrPairsOnMoreWorkers) {
  // Its items fill most of what this memory holds.
  const Sample sample =
      draw_baskets({.baskets = 25'000, .items = 45'000, .longest = 5, .has_names = true}, 9);
  const PlainCount truth(sample);
  Trial trial;
  trial.settings.memory = 16 * kMiB;
  trial.settings.question = {.top = kAllRows, .per_item = 2};
  const TrialResult two = run_mine(sample, trial);
  for (const std::size_t workers : {1, 3, 32}) {
    trial.settings.workers = workers;
    const TrialResult result = run_mine(sample, trial);
    EXPECT_TRUE(is_exact(result, truth));
    EXPECT_EQ(result.passes, 1);
    EXPECT_THAT(result.ways, testing::Not(Contains(HasSubstr("more names"))));
    EXPECT_NEAR(pairs_counted(result), pairs_counted(two), 64);
    // Where the budget cannot hold them all, fewer run.
    EXPECT_EQ(*result.paths.workers_used.rbegin() < workers, workers == 32);
    EXPECT_EQ(result.ways.back().find("of the 32 workers") != std::string::npos, workers == 32);
  }
}

TEST(Mine, HandsEachPairOfAWindowToOneWorker) {
  const Sample sample =
      draw_sequences({.baskets = 3000, .items = 2000, .longest = 20}, {.window = 4}, 1);
  Trial trial;
  trial.settings.report_every = 1000;
  trial.source = SampleSource::Kind::kPipe;
  trial.settings.workers = 16;
  const TrialResult result = run_mine(sample, trial);
  EXPECT_TRUE(is_exact(result, PlainCount(sample)));
  EXPECT_EQ(pairs_counted(result), result.found.totals.pairs_seen);
  for (const WorkerLoad& load : result.loads) EXPECT_LT(load.pairs, pairs_counted(result) / 8);
}

TEST(Mine, BoundsThePairsThatEndInAnItemInFocus) {
  const Sample sample{.baskets = {{{1}, {2}}, {{1}, {2}}, {{1}, {2}}, {{2}, {3}}},
                      .kind = {.directed = true}};
  for (const WayKind way : {WayKind::kWholeRows, WayKind::kSummaries}) {
    Trial trial = in_least_memory({.top = kAllRows, .per_item = 1});
    trial.settings.parameters.focus = {"2"};
    const KeptFinding found = run_way(way, sample, trial).found;
    EXPECT_TRUE(found.claims.exact && found.rows.size() == 1);
    EXPECT_EQ(found.claims.unlisted_upper, 3);
  }
}

TEST(Mine, SaysThatAShardIsNotTheWhole) {
  const Sample sample = draw_baskets({.baskets = 3000, .items = 200, .longest = 8, .skew = 2}, 7);
  Trial trial = in_least_memory({.top = 50});
  trial.settings.shard = {.index = 1, .count = 2};
  const TrialResult result = run_mine(sample, trial);
  EXPECT_EQ(PlainCount(sample, trial.settings).fault_in_rows(result.found), "");
  EXPECT_FALSE(result.found.claims.exact);
  EXPECT_TRUE(is_true(result, PlainCount(sample)));
}

TEST(Mine, ClaimsOnlyWhatIsTrueWhenTimeIsUpFromTheStart) {
  Doorbell doorbell;
  doorbell.ring(Doorbell::kStop);
  std::this_thread::sleep_for(std::chrono::milliseconds(static_cast<int>(Grace::kToSort) + 1));
  doorbell.answer();  // so that a pipe is still read to its end
  const Sample sample =
      draw_baskets({.baskets = 50'000, .items = 6000, .longest = 8, .skew = 3}, 8);
  const PlainCount truth(sample);
  for (const Question& question : some_questions(1)) {
    for (const Passes passes : {Passes::kOne, Passes::kUntilExact}) {
      Trial trial = in_least_memory(question);
      trial.source = SampleSource::Kind::kPipe;
      trial.settings.passes = passes;
      trial.host = {thread_crew, &doorbell};
      const TrialResult result = run_mine(sample, trial);
      EXPECT_FALSE(result.complete || result.found.claims.exact) << text_of(question);
      EXPECT_TRUE(is_true(result, truth));
    }
  }
}

}  // namespace
}  // namespace crop::internal
