// Whole rows alone: every question, and every path that the baskets can take to the workers.
#include <gmock/gmock.h>

#include <thread>

#include "base/simd.hpp"
#include "engine/runs.hpp"

namespace crop::internal {
namespace {

TrialResult count_whole_rows(const Sample& sample, Trial trial, const Question& question) {
  trial.settings.question = question;
  return run_way(WayKind::kWholeRows, sample, trial);
}

// Returns what each question took.
std::vector<TrialResult> expect_exact_rows(const Sample& sample, const Trial& trial,
                                           const std::vector<Question>& questions) {
  const PlainCount truth(sample, trial.settings);
  std::vector<TrialResult> results;
  for (const Question& question : questions) {
    if (sample.is_product && !question.ranks_by_count()) continue;
    EXPECT_TRUE(is_exact(results.emplace_back(count_whole_rows(sample, trial, question)), truth));
  }
  return results;
}

Trial cramped(std::size_t rows_bytes) {
  Trial trial;
  trial.settings.memory = kLeastMemory;
  trial.rows_bytes = rows_bytes;
  return trial;
}

std::vector<Question> every_shape_of_question(Measure by, double minimum) {
  return {{.top = 1, .minimum = minimum, .rank_by = by},
          {.top = 700, .minimum = minimum, .rank_by = by},
          {.top = kAllRows, .minimum = minimum + 1, .rank_by = by},
          {.top = kAllRows, .minimum = minimum, .rank_by = by, .per_item = 1},
          {.top = kAllRows, .minimum = minimum, .rank_by = by, .per_item = 40},
          {.top = 300, .minimum = minimum, .rank_by = by, .per_item = 4},
          {.top = kAllRows, .minimum = minimum, .rank_by = by, .per_item = 5, .grouped = true},
          {.top = 300, .minimum = minimum, .rank_by = by, .per_item = 33, .grouped = true}};
}

class WholeRowsOnTarget : public testing::TestWithParam<SimdTarget> {
 protected:
  void SetUp() override { use_simd_target(GetParam()); }
  void TearDown() override { use_simd_target(supported_simd_targets().back()); }

  // Each target gets other baskets.
  static unsigned seed() { return static_cast<unsigned>(GetParam()); }
};

INSTANTIATE_TEST_SUITE_P(Each, WholeRowsOnTarget, testing::ValuesIn(supported_simd_targets()));

TEST_P(WholeRowsOnTarget, AnswerEveryQuestionByEveryMeasure) {
  const Sample sample =
      draw_baskets({.baskets = 500, .items = 300, .longest = 9, .skew = 2}, seed());
  for (int by = 0; by <= static_cast<int>(Measure::kDice); ++by) {
    std::vector<Question> questions = every_shape_of_question(static_cast<Measure>(by), by % 2);
    expect_exact_rows(sample, {}, questions);
  }
}

// Among an item's partners of one count, a confidence is the same however rare they are.
TEST_P(WholeRowsOnTarget, BreakTiesOfConfidenceByTheItems) {
  const Sample sample =
      draw_baskets({.baskets = 500, .items = 300, .longest = 9, .skew = 2}, seed());
  expect_exact_rows(sample, {}, every_shape_of_question(Measure::kConfidence, 0));
}

TEST_P(WholeRowsOnTarget, BreakTiesByTheItems) {
  Sample sample{.baskets = {{}}, .has_names = true};
  for (std::uint32_t item = 0; item < 140; ++item) sample.baskets[0].push_back({item * 37 % 140});
  sample.baskets.push_back(sample.baskets[0]);
  // The totals differ, so that labels and names are in unlike orders.
  for (std::uint32_t item = 0; item < 140; item += 3) sample.baskets.push_back({{item}});
  for (const Measure by : {Measure::kCount, Measure::kJaccard}) {
    const auto results = expect_exact_rows(sample, {}, every_shape_of_question(by, 0));
    EXPECT_TRUE(results[1].found.claims.more_tie);
  }
}

TEST_P(WholeRowsOnTarget, CountOneSortedBlockWithABitMatrix) {
  const Sample sample =
      draw_baskets({.baskets = 4000, .items = 600, .longest = 16, .skew = 4}, seed());
  const Paths paths = expect_exact_rows(sample, {}, some_questions(1))[1].paths;
  EXPECT_EQ(paths.blocks, 1);
  EXPECT_EQ(paths.sorted_blocks, 1);
  EXPECT_EQ(paths.bit_matrices, 1);
  EXPECT_FALSE(paths.counter_bytes.empty()) << "no row is outside the matrix";
  EXPECT_EQ(paths.most_open_files, 0);
}

TEST_P(WholeRowsOnTarget, TakeAllPartnersFromTheBitMatrixWhereItemsAreFew) {
  const Sample sample = draw_baskets({.baskets = 3000, .items = 40, .longest = 30}, seed());
  const Paths paths = expect_exact_rows(sample, {}, some_questions(1))[2].paths;
  EXPECT_EQ(paths.bit_matrices, 1);
  EXPECT_TRUE(paths.counter_bytes.empty());
}

TEST_P(WholeRowsOnTarget, ReadTablesOfPairsWhereItemsAreFewAndBasketsShort) {
  const Sample sample = draw_baskets({.baskets = 12'000, .items = 200, .longest = 5}, seed());
  for (const TrialResult& result : expect_exact_rows(sample, {}, some_questions(1))) {
    EXPECT_GT(result.paths.with_pair_tables, 0);
    EXPECT_TRUE(result.paths.counter_bytes.empty());
  }
}

TEST_P(WholeRowsOnTarget, CountInOneTwoAndFourBytes) {
  Sample sample = draw_baskets({.baskets = 2000, .items = 3000, .longest = 6, .skew = 2}, seed());
  std::uint32_t item = 5000;
  for (const std::size_t count : {255, 256, 65'535, 65'536}) {
    sample.baskets.insert(sample.baskets.end(), count, {{item}, {item + 1}});
    item += 2;
  }
  Trial focused;  // which keeps the heavy rows out of a bit matrix
  for (const std::uint32_t first : {5000, 5002, 5004, 5006}) {
    focused.settings.parameters.focus.push_back(sample.name_of(first));
  }
  for (const Trial& trial : {focused, cramped(256 * kKiB)}) {
    const Paths paths = expect_exact_rows(sample, trial, some_questions(1))[2].paths;
    EXPECT_THAT(paths.counter_bytes, testing::ElementsAre(1, 2, 4));
  }
}

TEST_P(WholeRowsOnTarget, CountHeavyRowsInPiecesAndLightOnesInBlocksFromAFile) {
  const Sample sample =
      draw_baskets({.baskets = 20'000, .items = 1500, .longest = 7, .skew = 5}, seed());
  const auto results = expect_exact_rows(sample, cramped(128 * kKiB), some_questions(1));
  for (const TrialResult& result : results) {
    EXPECT_GT(result.paths.blocks_in_pieces, 0);
    EXPECT_EQ(result.paths.sorted_blocks, 0);
    EXPECT_GE(result.paths.most_open_files, 1);
    EXPECT_EQ(result.passes, 1);
  }
  EXPECT_GT(results[2].paths.blocks, results[2].paths.blocks_in_pieces);
}

TEST_P(WholeRowsOnTarget, SumProducts) {
  const SampleShape shape{.baskets = 2500, .items = 300, .longest = 8, .skew = 3};
  // Sums of eighths are exact, so their order is known, though the engine takes them for reals.
  for (const double unit : {1.0, 0.125}) {
    for (const bool is_signed : {false, true}) {
      const Sample sample = draw_product(shape, unit, is_signed, seed());
      expect_exact_rows(sample, {}, every_shape_of_question(Measure::kCount, 0));
      const Paths paths =
          expect_exact_rows(sample, cramped(128 * kKiB), some_questions(0))[2].paths;
      EXPECT_GT(paths.blocks, 1);
    }
  }
}

TEST(WholeRows, BoundTheRoundingOfRealSums) {
  Sample sample{.baskets = {}, .is_product = true, .has_integers = false};
  sample.baskets.assign(30'000, {{1, 0.1}, {2, 0.7}, {4, -0.3}});
  const auto results = expect_exact_rows(sample, cramped(128 * kKiB), {{.top = 2}});
  EXPECT_EQ(results[0].paths.blocks_in_pieces, 1);
  EXPECT_FALSE(results[0].found.rows.at(0).count.tight());
}

TEST(WholeRows, CountOnlyThePairsOfTheFilter) {
  const Sample sample = draw_baskets(
      {.baskets = 12'000, .items = 400, .longest = 7, .skew = 2, .has_names = true}, 1);
  for (Trial trial : {Trial(), cramped(128 * kKiB)}) {
    trial.settings.parameters.excluded = {sample.name_of(4)};
    expect_exact_rows(sample, trial, some_questions(1));
    trial.settings.parameters.focus = {sample.name_of(7), sample.name_of(10), sample.name_of(300)};
    expect_exact_rows(sample, trial, some_questions(1));
  }
}

TEST(WholeRows, CountOnlyThePairsOfAShard) {
  const Sample sample = draw_baskets({.baskets = 8000, .items = 300, .longest = 9, .skew = 2}, 2);
  for (Trial trial : {Trial(), cramped(128 * kKiB)}) {
    trial.settings.shard = {.index = trial.rows_bytes == 0 ? 0U : 2U, .count = 3};
    trial.settings.parameters.seed = 11;
    expect_exact_rows(sample, trial, some_questions(1));
  }
}

TEST(WholeRows, DealTheBasketsOutWhereBlocksAreMany) {
  const Sample sample = draw_baskets({.baskets = 250'000, .items = 1000, .longest = 3}, 3);
  // The few rows stay in memory, so any file beside the copy is one that was dealt out.
  const Question lift{.top = 300, .rank_by = Measure::kLift};
  const auto results = expect_exact_rows(sample, cramped(96 * kKiB), {lift});
  EXPECT_GE(results[0].paths.most_open_files, 2);
}

TEST(WholeRows, ReadAFileAgainWithoutATemporaryFolder) {
  const Sample sample = draw_baskets({.baskets = 30'000, .items = 700, .longest = 5, .skew = 2}, 4);
  Trial trial = cramped(256 * kKiB);
  trial.has_tmpdir = false;
  const std::vector<Question> questions = some_questions(3);
  for (const TrialResult& result : expect_exact_rows(sample, trial, questions)) {
    EXPECT_GT(result.passes, 1);
  }
  trial.source = SampleSource::Kind::kPipe;
  EXPECT_THAT([&] { count_whole_rows(sample, trial, questions[2]); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("set TMPDIR")));
}

TEST(WholeRows, UseLabelsBeyondSixteenBits) {
  const Sample sample = draw_baskets({.baskets = 45'000, .items = 120'000, .longest = 4}, 5);
  Trial trial;
  trial.settings.memory = 128 * kMiB;
  for (const std::size_t rows_bytes : {std::size_t{0}, kMiB}) {
    trial.rows_bytes = rows_bytes;
    for (const TrialResult& result : expect_exact_rows(
             sample, trial,
             {{.top = 5000, .rank_by = Measure::kLift}, {.top = kAllRows, .per_item = 2}})) {
      EXPECT_GT(result.paths.blocks_of_wide_labels, 0);
    }
  }
}

TEST(WholeRows, SortATopThatIsTooLongForTheWorkersToKeep) {
  const Sample sample = draw_baskets({.baskets = 12'000, .items = 900, .longest = 9}, 6);
  expect_exact_rows(sample, cramped(256 * kKiB),
                    {{.top = 40'000}, {.top = 40'000, .rank_by = Measure::kLeverage}});
}

TEST(WholeRows, FindTheBestCountUnderAThresholdThatNoPairReaches) {
  const Sample sample = draw_baskets({.baskets = 3000, .items = 300, .longest = 9, .skew = 2}, 7);
  const double best = PlainCount(sample).last_count({.top = 1});
  const KeptFinding found =
      count_whole_rows(sample, {}, {.top = kAllRows, .minimum = best + 1}).found;
  EXPECT_TRUE(found.claims.exact && found.rows.empty());
  EXPECT_EQ(found.best, best);
}

TEST(WholeRows, CountWholeNumbersThatCancelExactly) {
  Sample sample{
      .baskets = {{{1, 1}, {2, 1}}, {{3, 1e9}, {4, 1e9}}, {{3, 5}, {4, 10}}, {{3, 1e9}, {4, -1e9}}},
      .is_product = true};
  const KeptFinding found = count_whole_rows(sample, {}, {.top = 1}).found;
  EXPECT_TRUE(found.claims.exact);
  EXPECT_EQ(found.rows.at(0).count, (Bounds{50, 50}));

  sample.has_integers = false;
  for (const Question& question : {Question{.top = 1}, Question{.top = kAllRows, .minimum = 10}}) {
    const KeptFinding open = count_whole_rows(sample, {}, question).found;
    EXPECT_FALSE(open.claims.exact);
    EXPECT_EQ(open.claims.certain_count, 0);
    EXPECT_GE(open.claims.unlisted_upper, 50);
  }
}

TEST(WholeRows, ClaimOnlyWhatIsTrueWhenTimeRunsOutBetweenBlocks) {
  const Sample sample = draw_baskets({.baskets = 30'000, .items = 3000, .longest = 5}, 9);
  const PlainCount truth(sample);
  for (const Question& question :
       {Question{.top = 50}, Question{.top = 200, .rank_by = Measure::kLift},
        Question{.top = kAllRows, .per_item = 3}}) {
    Doorbell doorbell;
    Trial trial = cramped(128 * kKiB);
    trial.host.doorbell = &doorbell;
    trial.before_block = [&](const Paths& paths) {
      if (paths.blocks != 2) return;
      doorbell.ring(Doorbell::kStop);
      std::this_thread::sleep_for(std::chrono::milliseconds(static_cast<int>(Grace::kToCount) + 1));
    };
    const TrialResult result = count_whole_rows(sample, trial, question);
    EXPECT_EQ(result.paths.blocks, 3);
    EXPECT_FALSE(result.found.claims.exact);
    EXPECT_TRUE(is_true(result, truth));
  }
}

}  // namespace
}  // namespace crop::internal
