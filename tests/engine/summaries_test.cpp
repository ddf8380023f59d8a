// The two ways that read once, each alone: their bounds are true, and narrow enough to be of use.
#include "base/simd.hpp"
#include "engine/runs.hpp"

namespace crop::internal {
namespace {

Trial from_a_pipe(const Question& question, std::size_t memory = kLeastMemory) {
  Trial trial;
  trial.source = SampleSource::Kind::kPipe;
  trial.settings.question = question;
  trial.settings.memory = memory;
  return trial;
}

double widest_bounds(const KeptFinding& found) {
  double widest = 0;
  for (const auto& row : found.rows) widest = std::max(widest, row.count.upper - row.count.lower);
  return widest;
}

// Several rounds in the least memory, with several times the pairs that its summaries hold.
constexpr SampleShape kLongStream{.baskets = 70'000, .items = 5000, .longest = 10, .skew = 4};

TEST(Summaries, AreExactWhileEveryPairFits) {
  const Sample sample = draw_baskets({.baskets = 2000, .items = 200, .longest = 8, .skew = 2}, 1);
  const PlainCount truth(sample);
  for (const Question& question : some_questions(1)) {
    EXPECT_TRUE(
        is_exact(run_way(WayKind::kSummaries, sample, from_a_pipe(question, 64 * kMiB)), truth));
  }
}

TEST(Summaries, FindTheTopWithNarrowBoundsOnEveryTarget) {
  const Sample sample = draw_baskets(kLongStream, 2);
  const PlainCount truth(sample);
  const Question question{.top = 1000};
  const double last = truth.last_count(question);
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    Trial trial = from_a_pipe(question);
    trial.settings.workers = static_cast<std::size_t>(target) + 1;
    const TrialResult result = run_way(WayKind::kSummaries, sample, trial);
    EXPECT_GT(result.paths.rounds, 2);
    EXPECT_TRUE(is_true(result, truth));
    EXPECT_GE(truth.recall(result.found), 0.99);
    EXPECT_LE(widest_bounds(result.found), last / 4);
    EXPECT_LE(result.found.claims.unlisted_upper, 1.25 * last);
  }
}

TEST(Summaries, BoundAnyQuestionAfterEvictingPairsAndForgettingNames) {
  const Sample sample = draw_baskets(
      {.baskets = 25'000, .items = 400'000, .longest = 8, .skew = 7, .has_names = true}, 3);
  const PlainCount truth(sample);
  for (Question question : some_questions(1)) {
    if (question.top == 50) question.top = 20'000;
    const TrialResult result = run_way(WayKind::kSummaries, sample, from_a_pipe(question));
    EXPECT_FALSE(result.found.claims.exact || result.found.rows.empty()) << text_of(question);
    EXPECT_TRUE(is_true(result, truth));
  }
}

TEST(Summaries, BoundSignedProducts) {
  const Sample sample = draw_product(kLongStream, 1, true, 4);
  const PlainCount truth(sample);
  const TrialResult result = run_way(WayKind::kSummaries, sample, from_a_pipe({.top = 100}));
  EXPECT_GT(result.paths.rounds, 2);
  EXPECT_TRUE(is_true(result, truth));
  EXPECT_GE(truth.recall(result.found), 0.9);
}

TEST(Classic, IsExactWithRoomAndTrueWithout) {
  const Sample sample = draw_baskets({.baskets = 5000, .items = 300, .longest = 8, .skew = 4}, 5);
  const PlainCount truth(sample);
  Trial trial = from_a_pipe({.top = 20}, 64 * kMiB);
  trial.settings.classic = ClassicSettings{.buckets = 40'000, .slots = 8};
  EXPECT_TRUE(is_exact(run_way(WayKind::kClassic, sample, trial), truth));

  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    trial.settings.classic = ClassicSettings{.buckets = 100, .slots = 2, .repeats = 3};
    const TrialResult result = run_way(WayKind::kClassic, sample, trial);
    EXPECT_FALSE(result.found.claims.exact);
    EXPECT_TRUE(is_true(result, truth));
    EXPECT_GE(truth.recall(result.found), 0.8);
  }
}

}  // namespace
}  // namespace crop::internal
