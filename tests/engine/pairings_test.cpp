// Windows, direction, weights and values, each held to a plain count on every path.
#include <gmock/gmock.h>

#include "base/error.hpp"
#include "base/simd.hpp"
#include "engine/runs.hpp"

namespace crop::internal {
namespace {

struct NamedKind {
  const char* name;
  PairKind kind;
};

class EachPairing : public testing::TestWithParam<NamedKind> {
 protected:
  static PairKind kind() { return GetParam().kind; }
  static Sample draw(const SampleShape& shape, unsigned seed = 1) {
    return draw_sequences(shape, kind(), seed);
  }
  static std::vector<Question> questions(double minimum = 1) {
    std::vector<Question> all = some_questions(minimum);
    if (kind().weighted) std::erase_if(all, [](const Question& q) { return !q.ranks_by_count(); });
    return all;
  }
  static Trial in_least_memory(const Question& question) {
    Trial trial;
    trial.settings.memory = kLeastMemory;
    trial.settings.question = question;
    return trial;
  }

  // Returns what the last question took.
  static Paths expect_exact_rows(const Sample& sample, Trial trial) {
    const PlainCount truth(sample, trial.settings);
    TrialResult result;
    for (const Question& question : questions()) {
      trial.settings.question = question;
      result = run_way(WayKind::kWholeRows, sample, trial);
      EXPECT_TRUE(is_exact(result, truth));
    }
    return result.paths;
  }
};

INSTANTIATE_TEST_SUITE_P(
    Kinds, EachPairing,
    testing::Values(NamedKind{"Window", {.window = 3}},
                    NamedKind{"DirectedWindow", {.directed = true, .window = 2}},
                    NamedKind{"WeightedDirectedWindow",
                              {.directed = true, .basket_weights = true, .window = 4}},
                    NamedKind{"Directed", {.directed = true}},
                    NamedKind{"Weights", {.basket_weights = true}},
                    NamedKind{"WeightedValues", {.weighted = true, .basket_weights = true}}),
    [](const auto& each) { return each.param.name; });

TEST_P(EachPairing, IsExactInOneBlockOnEveryTarget) {
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    const auto seed = static_cast<unsigned>(target);
    const Sample sample = draw({.baskets = 700, .items = 2000, .longest = 12, .skew = 4}, seed);
    EXPECT_EQ(expect_exact_rows(sample, {}).blocks, 1);
  }
}

TEST_P(EachPairing, IsExactInManyBlocksFromACopy) {
  Trial trial = in_least_memory({});
  trial.rows_bytes = 96 * kKiB;
  const Paths paths =
      expect_exact_rows(draw({.baskets = 6000, .items = 900, .longest = 12, .skew = 4}), trial);
  EXPECT_GT(paths.blocks, 3);
  EXPECT_GT(paths.blocks_in_pieces, 0);
  EXPECT_GT(paths.most_open_files, 0);
}

TEST_P(EachPairing, KeepsToTheFilterAndTheShard) {
  const Sample sample = draw({.baskets = 1500, .items = 60, .longest = 10, .skew = 2});
  Trial trial;
  trial.settings.parameters.excluded = {"4", "44"};
  expect_exact_rows(sample, trial);
  trial.settings.parameters.focus = {"27", "50", "7"};
  expect_exact_rows(sample, trial);
  for (const Question& question : questions()) {
    trial.settings.question = question;
    EXPECT_TRUE(
        is_exact(run_way(WayKind::kSummaries, sample, trial), PlainCount(sample, trial.settings)));
  }
  trial.settings.parameters = {};
  trial.settings.shard = {1, 3};
  expect_exact_rows(sample, trial);
}

TEST_P(EachPairing, HasTrueAndTightBoundsInSummariesThatEvict) {
  const Sample sample = draw({.baskets = 20'000, .items = 5000, .longest = 14, .skew = 5});
  const PlainCount truth(sample);
  for (const Question& question : {questions()[0], questions().back()}) {
    const TrialResult result = run_way(WayKind::kSummaries, sample, in_least_memory(question));
    EXPECT_TRUE(is_true(result, truth));
    EXPECT_GT(result.paths.rounds, 1);
    if (question.per_item != 0) {
      EXPECT_FALSE(result.found.claims.exact) << "nothing was evicted";
      continue;
    }
    EXPECT_GE(truth.recall(result.found), 0.9);
    const Bounds best = result.found.rows.at(0).count;
    EXPECT_LE(best.upper - best.lower, 0.05 * best.upper);
  }
}

// Only a round of very many pairs has a cut.
TEST_P(EachPairing, HasTrueBoundsAboveACut) {
  Sample sample = draw({.baskets = 60'000, .items = 500, .longest = 2, .skew = 2});
  const Sample dense = draw({.baskets = 80, .items = 500, .longest = 900, .skew = 2}, 2);
  std::ranges::copy(dense.baskets, sample.baskets.end() - 80);
  if (kind().window != 0) sample.kind.window = 100;
  const PlainCount truth(sample);
  Trial trial = in_least_memory({.top = 30});
  trial.settings.question.minimum = std::floor(truth.last_count(trial.settings.question));
  const TrialResult result = run_way(WayKind::kSummaries, sample, trial);
  EXPECT_TRUE(is_true(result, truth));
  EXPECT_GT(result.paths.rounds_with_a_cut, 0);
  EXPECT_GT(result.paths.rounds, result.paths.rounds_with_a_cut);
}

TEST_P(EachPairing, IsExactFromAPipeWithMoreNamesThanFit) {
  const Sample sample =
      draw({.baskets = 24'000, .items = 400'000, .longest = 6, .skew = 6, .has_names = true});
  Trial trial = in_least_memory({});
  trial.source = SampleSource::Kind::kPipe;
  trial.settings.passes = Passes::kUntilExact;
  trial.settings.parameters.excluded = {sample.name_of(sample.baskets[0][0].item)};
  trial.tile_items = 8000;
  const PlainCount truth(sample, trial.settings);
  for (const Question& question : {questions(2)[0], questions(0).back()}) {
    trial.settings.question = question;
    const TrialResult result = run_mine(sample, trial);
    EXPECT_TRUE(is_exact(result, truth));
    EXPECT_THAT(result.ways, testing::Contains(testing::HasSubstr("more names")));
  }
}

TEST_P(EachPairing, MergesSketchesWithinBounds) {
  const Sample whole = draw({.baskets = 16'000, .items = 5000, .longest = 14, .skew = 5});
  const Folder folder;
  Trial trial = in_least_memory(questions().at(kind().weighted ? 0 : 3));
  if (kind().weighted) {
    trial.settings.save_path = folder / "values";
    EXPECT_THROW(run_mine(whole, trial), UsageError);
    return;
  }
  for (const int half : {0, 1}) {
    Sample part = whole;
    part.baskets.erase(part.baskets.begin() + (half == 0 ? 8000 : 0),
                       part.baskets.end() - (half == 0 ? 0 : 8000));
    if (half == 1 && kind().basket_weights) {
      part.weights.erase(part.weights.begin(), part.weights.begin() + 8000);
    }
    trial.settings.save_path = folder / std::to_string(half);
    run_mine(part, trial);
  }
  trial.settings.question.kind = kind();
  Engine engine(Query(trial.settings), {local_crew});
  engine.load([&](SketchLoader& loader) {
    for (const char* name : {"0", "1"}) {
      SketchReader reader(File::open_to_read(folder / name));
      loader.add(reader);
    }
  });
  const PlainCount truth(whole);
  for (const Question& question : questions(3)) {
    trial.settings.question = question;
    trial.settings.question.kind = kind();
    const KeptFinding found(engine.report(trial.settings));
    EXPECT_EQ(truth.fault_in_claims(found), "") << text_of(question);
    if (question.wants_top_counts()) {
      EXPECT_GE(truth.recall(found), 0.9);
    }
  }
}

TEST(Windows, ReachAcrossThePiecesOfALongBasket) {
  for (const PairKind kind : {PairKind{.window = 5}, PairKind{.directed = true, .window = 3}}) {
    for (const std::uint32_t items : {300, 400'000}) {
      const Sample sample = draw_sequences(
          {.baskets = 4, .items = items, .longest = 24'000, .skew = 7, .has_names = true}, kind, 5);
      const PlainCount truth(sample);
      Trial trial;
      trial.host.make_crew = thread_crew;
      trial.settings.memory = kLeastMemory;
      trial.settings.question = some_questions(3)[3];
      trial.source = SampleSource::Kind::kPipe;
      EXPECT_TRUE(is_true(run_mine(sample, trial), truth));
      trial.settings.passes = Passes::kUntilExact;
      EXPECT_TRUE(is_exact(run_mine(sample, trial), truth));
    }
  }
}

TEST(Windows, MayBeWiderThanAPiece) {
  const Sample sample =
      draw_sequences({.baskets = 2, .items = 5, .longest = 9000}, {.window = 2500}, 3);
  ASSERT_GT(sample.baskets[0].size() + sample.baskets[1].size(), 9000);
  Trial trial;
  trial.settings.memory = kLeastMemory;
  EXPECT_TRUE(is_exact(run_mine(sample, trial), PlainCount(sample)));
}

TEST(Weights, MustNotAddUpToMoreThanCanBeCounted) {
  Sample sample =
      draw_sequences({.baskets = 10, .items = 5, .longest = 3}, {.basket_weights = true}, 1);
  sample.weights.assign(10, BasketWriter::kMostWeight);
  EXPECT_THAT([&] { run_mine(sample, {}); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("2^53")));
  sample.baskets.pop_back();
  EXPECT_TRUE(is_exact(run_mine(sample, {}), PlainCount(sample)));
}

TEST(Products, LeaveOutTheDiagonalOrTheLowerTriangle) {
  const Sample sample = draw_product({.baskets = 2000, .items = 60, .longest = 12}, 1, true, 1);
  for (const Entries entries : {Entries::kOffDiagonal, Entries::kAboveDiagonal}) {
    for (const WayKind way : {WayKind::kWholeRows, WayKind::kSummaries, WayKind::kClassic}) {
      Trial trial;
      trial.settings.question = {.kind = {.entries = entries}, .top = kAllRows, .per_item = 9};
      if (way == WayKind::kClassic) trial.settings.classic = {.slots = 4};
      EXPECT_TRUE(is_exact(run_way(way, sample, trial), PlainCount(sample, trial.settings)));
    }
  }
}

}  // namespace
}  // namespace crop::internal
