// The invariant of docs/guarantees.md, against the true sums, after every round.
#include <gtest/gtest.h>

#include <map>
#include <random>

#include "base/simd.hpp"
#include "sketch/round_summary.hpp"

namespace crop::internal {
namespace {

using Weights = std::map<PairKey, double>;

class Simulation {
 public:
  static constexpr ItemId kItems = 150;

  Simulation(std::size_t memory, bool negative, std::uint64_t seed)
      : summary_(Interval{}.part(1, 3), memory),
        negative_(negative),
        random_(seed),
        hashes_(kItems + 1) {
    for (Position& hash : hashes_) hash = static_cast<Position>(random_());
    summary_.use_hashes({0, hashes_});
    if (negative) summary_.allow_negative();
  }

  // The popular items move on from round to round. Some residents get a bound, not their weight.
  void run_round(ItemId shift, double cut) {
    Weights round;
    for (int i = 0; i < 4000; ++i) {
      const auto draw = [&] {
        return static_cast<ItemId>(1 + (random_() % (1 + random_() % kItems) + shift) % kItems);
      };
      const PairKey key = pair_key(draw(), draw());
      if (summary_.interval().contains(position(key)))
        round[key] += negative_ && random_() % 3 == 0 ? -2 : 1;
    }
    for (const auto& [key, weight] : round) truth_[key] += weight;
    const std::map<PairKey, Bounds> residents = held();
    summary_.widen_held({}, [&](PairKey key) {
      if (random_() % 10 != 0) return 0.0;
      const double bound = std::abs(round[key]) + 1;
      round.erase(key);
      return bound;
    });
    for (const auto& [key, weight] : round) {
      if (std::abs(weight) <= cut && !residents.contains(key)) continue;
      const PairUpdate update{key,
                              position(key),
                              {weight, weight},
                              std::abs(truth_[key] - weight) + static_cast<double>(random_() % 3)};
      summary_.add({&update, 1});
    }
    summary_.end_round(cut);
  }

  void expect_true_bounds() {
    const std::map<PairKey, Bounds> residents = held();
    for (const auto& [key, sum] : truth_) {
      const double floor = summary_.table()[summary_.bucket_of(position(key))].floor();
      const Bounds bounds = residents.contains(key) ? residents.at(key) : Bounds{-floor, floor};
      ASSERT_TRUE(bounds.lower <= sum && sum <= bounds.upper)
          << sum << " is outside " << bounds.lower << ", " << bounds.upper;
    }
  }

  std::map<PairKey, Bounds> held() {
    std::map<PairKey, Bounds> residents;
    summary_.for_each_held(
        [&](PairKey key, Bounds bounds) { EXPECT_TRUE(residents.emplace(key, bounds).second); });
    return residents;
  }

  RoundSummary& summary() { return summary_; }
  std::size_t distinct() const { return truth_.size(); }

 private:
  Position position(PairKey key) const { return position_of(key, {0, hashes_}); }

  RoundSummary summary_;
  bool negative_;
  std::mt19937_64 random_;
  std::vector<Position> hashes_;
  Weights truth_;
};

TEST(RoundSummary, BoundsHoldThroughEvictionsGrowthAndShedding) {
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    for (const std::size_t memory : {200UL, 8 * kKiB, 100 * kKiB}) {
      for (const bool negative : {false, true}) {
        Simulation simulation(memory, negative, memory);
        for (ItemId round = 0; round < 10; ++round) {
          simulation.run_round(13 * round, round % 3);
          if (round == 6) {
            EXPECT_GT(simulation.summary().shed(Simulation::kItems), 0U);
          }
          simulation.expect_true_bounds();
        }
        EXPECT_LT(simulation.held().size(), simulation.distinct());
      }
    }
  }
}

TEST(RoundSummary, ANewcomerCompetesFromTheFloorButReportsItsOwnBound) {
  const std::vector<Position> hashes(20);
  RoundSummary summary({}, 200);  // one bucket
  summary.use_hashes({0, hashes});
  const auto add = [&](ItemId item, double weight, double history) {
    const PairUpdate update{pair_key(1, item), 0, {weight, weight}, history};
    summary.add({&update, 1});
  };
  for (ItemId item = 2; item < 2 + RoundSummary::kSlots; ++item) add(item, 50 + item, 0);
  summary.end_round(45);
  add(19, 10, 3);
  summary.end_round(0);
  std::map<PairKey, Bounds> held;
  summary.for_each_held([&](PairKey key, Bounds bounds) { held[key] = bounds; });
  EXPECT_FALSE(held.contains(pair_key(1, 2)));
  EXPECT_EQ(held[pair_key(1, 19)], (Bounds{10, 13}));
  EXPECT_EQ(summary.highest_floor({}), 52);
}

TEST(RoundSummary, ShedsADirectedPairForItsSecondItemToo) {
  const std::vector<Position> hashes(10);
  RoundSummary summary({}, 100 * kKiB);
  summary.use_hashes({0, hashes});
  const PairUpdate update{pair_key(9, 2, true), 0, {1, 1}, 0};
  summary.add({&update, 1});
  summary.end_round(0);
  EXPECT_EQ(summary.shed(2), 0U);
  EXPECT_EQ(summary.shed(3), 1U);
}

TEST(RoundSummary, TakesMemoryAsNeededAndLosesNothingWhileItHasRoom) {
  Simulation simulation(256 * kMiB, false, 1);
  const std::size_t first_size = simulation.summary().table().size();
  for (ItemId round = 0; round < 5; ++round) simulation.run_round(30 * round, 0);
  EXPECT_EQ(simulation.held().size(), simulation.distinct());
  EXPECT_EQ(simulation.summary().highest_floor(simulation.summary().interval()), 0);
  EXPECT_GT(simulation.summary().table().size(), first_size);
  EXPECT_LT(simulation.summary().table().size(), 16 * simulation.distinct());
}

TEST(RoundSummary, LosesNothingUntilAboutHalfOfItsSlotsAreInUse) {
  Simulation simulation(400 * kKiB, false, 2);
  for (ItemId round = 0; round < 12; ++round) simulation.run_round(30 * round, 0);
  EXPECT_FALSE(simulation.summary().can_grow());
  EXPECT_GT(4 * simulation.distinct(), RoundSummary::kSlots * simulation.summary().table().size());
  EXPECT_EQ(simulation.held().size(), simulation.distinct());
  simulation.expect_true_bounds();
}

TEST(Cells, TileTheirInterval) {
  for (const Interval interval : {Interval{}, Interval{}.part(2, 3), Interval{5, 12}}) {
    for (const std::uint64_t count : {1, 3, 1000, 77777}) {
      const Cells cells(interval, count);
      ASSERT_LE(cells.count(), count);
      EXPECT_EQ(cells.span(0, cells.count()).begin, interval.begin);
      EXPECT_EQ(cells.span(0, cells.count()).end, interval.end);
      for (std::size_t cell = 0; cell < cells.count(); ++cell) {
        const Interval span = cells.span(cell, cell + 1);
        ASSERT_TRUE(cells.of(span.begin) == cell && cells.of(span.end - 1) == cell);
      }
    }
  }
}

TEST(Bounds, AddOutwardsOnlyWhereTheSumIsInexact) {
  EXPECT_EQ((Bounds{1, 2} + Bounds{3, 4}), (Bounds{4, 6}));
  EXPECT_EQ((Bounds{0x1p53, 0x1p53} + Bounds{1, 1}), (Bounds{0x1p53, 0x1p53 + 2}));
}

}  // namespace
}  // namespace crop::internal
