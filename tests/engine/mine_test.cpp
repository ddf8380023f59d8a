// The ways together, as mine() chooses and chains them, on every crew.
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

// Whole rows, summaries, the names that those leave, the census, and the names that it leaves.
constexpr std::uint64_t kPassesWithACensus = 5;

TEST(Mine, RulesOutRareNamesByACensus) {
  Sample sample = draw_baskets({.baskets = 3000, .items = 500, .longest = 5, .has_names = true}, 5);
  for (std::uint32_t item = 1000; item < 121'000; item += 2) {
    sample.baskets.push_back({{item}, {item + 1}});
  }
  const TrialResult result =
      run_mine(sample, in_least_memory({.top = kAllRows, .minimum = 2, .per_item = 2}));
  EXPECT_TRUE(is_exact(result, PlainCount(sample)));
  EXPECT_THAT(result.ways, Contains(HasSubstr("more names than --memory holds")));
  EXPECT_EQ(result.passes, kPassesWithACensus);
}

TEST(Mine, CountsMoreNamesThanFitInGroups) {
  const Sample sample =
      draw_baskets({.baskets = 28'000, .items = 300'000, .longest = 3, .has_names = true}, 6);
  for (const Question& question : some_questions(0)) {
    Trial trial = in_least_memory(question);
    if (question.per_item != 0) {
      trial.source = SampleSource::Kind::kPipe;
      trial.settings.passes = Passes::kUntilExact;
      trial.settings.parameters.excluded = {sample.name_of(sample.baskets[0][0].item)};
    }
    const TrialResult result = run_mine(sample, trial);
    EXPECT_TRUE(is_exact(result, PlainCount(sample, trial.settings)));
    EXPECT_GT(result.passes, kPassesWithACensus) << text_of(question);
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
