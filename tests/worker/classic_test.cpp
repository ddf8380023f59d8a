#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "base/simd.hpp"
#include "worker/classic_workers.hpp"

namespace crop::internal {
namespace {

using Products = std::vector<PlainOuterProduct>;

// Low indices are the frequent ones, so that summaries see both hits and evictions.
std::vector<Nonzero> skewed_vector(std::mt19937_64& random, std::size_t draws, ItemId first,
                                   unsigned most_value = 1) {
  std::set<ItemId> indices;
  while (draws-- > 0) indices.insert(first + static_cast<ItemId>(random() % (1 + random() % 150)));
  std::vector<Nonzero> vector;
  vector.reserve(indices.size());
  for (const ItemId index : indices) {
    vector.push_back({index, static_cast<double>(1 + random() % most_value)});
  }
  std::ranges::shuffle(vector, random);
  return vector;
}

// A few have more pairs than the counter's batch holds.
Products random_baskets(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  Products baskets(240);
  for (std::size_t i = 0; i < baskets.size(); ++i) {
    baskets[i].a = skewed_vector(random, i % 100 == 7 ? 90 : 1 + random() % 12, 1);
  }
  return baskets;
}

Products random_outer_products(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  Products products(240);
  for (PlainOuterProduct& product : products) {
    product.a = skewed_vector(random, 1 + random() % 10, 1, 5);
    product.b = skewed_vector(random, 1 + random() % 10, 1000, 5);
  }
  return products;
}

void expect_equal(ClassicWorkers& workers, const std::vector<PlainCrop>& plain) {
  std::vector<PairKey> entries;
  for (const auto& summary : plain.front().summaries) {
    if (!summary.empty()) entries.push_back(summary.front().entry);
  }
  const std::vector<std::vector<double>> estimates = workers.estimates(entries);
  for (std::uint32_t instance = 0; instance < plain.size(); ++instance) {
    ASSERT_TRUE(workers.summaries(instance) == plain[instance].summaries) << instance;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      ASSERT_EQ(estimates[instance][i], plain[instance].estimate(entries[i]));
    }
  }
}

void expect_the_papers_state(const Products& products, const ClassicSettings& settings,
                             const std::vector<std::size_t>& worker_counts, std::size_t rounds) {
  const std::uint64_t seed = settings.buckets + settings.slots;
  std::vector<PlainCrop> plain;
  for (std::uint32_t instance = 0; instance < settings.repeats; ++instance) {
    PlainCrop& crop = plain.emplace_back(settings, seed, instance);
    for (const PlainOuterProduct& product : products) crop.add(product);
    ASSERT_GT(crop.evictions, 100U);
  }
  // The best target comes last, and so stays chosen.
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    for (const std::size_t count : worker_counts) {
      SCOPED_TRACE(testing::Message()
                   << settings.buckets << " buckets, " << count << " workers, " << name_of(target));
      ClassicWorkers workers(settings, count, seed);
      const std::size_t size = products.size() / rounds;
      for (std::size_t round = 0; round < rounds; ++round) {
        workers.count_round(std::span(products).subspan(round * size, size));
      }
      expect_equal(workers, plain);
    }
  }
}

class EverySlotCount : public testing::TestWithParam<std::uint32_t> {};

INSTANTIATE_TEST_SUITE_P(Classic, EverySlotCount, testing::Values(1, 2, 3, 7, 32, 64));

TEST_P(EverySlotCount, PairsEqualThePapersLoopSlotForSlot) {
  for (const std::uint64_t buckets : {1U, 5U, 2048 / GetParam()}) {
    expect_the_papers_state(random_baskets(buckets), {buckets, GetParam(), 2, true}, {1, 2, 3, 8},
                            3);
  }
}

TEST_P(EverySlotCount, AProductEqualsThePapersLoopSlotForSlot) {
  for (const std::uint64_t buckets : {5U, 2048 / GetParam()}) {
    expect_the_papers_state(random_outer_products(buckets), {buckets, GetParam(), 2, true}, {1, 3},
                            3);
  }
}

TEST(Classic, ARoundWithMoreLabelsThanSixteenBitsHold) {
  Products baskets;
  for (ItemId first = 3; first < 66'000; first += 3) {
    baskets.push_back({{{1 + first % 2}, {first}, {first + 1}, {first + 2}}, {}});
  }
  expect_the_papers_state(baskets, {1000, 2, 1, true}, {3}, 1);
}

// How far the mean of some estimates lies from the truth, in standard errors.
class Bias {
 public:
  void add(double error) {
    ++count_;
    sum_ += error;
    squares_ += error * error;
  }
  double score() const { return std::abs(sum_) / std::sqrt(squares_ - sum_ * sum_ / count_); }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

// With four buckets every pair shares its estimator with many others. The controls show that the
// same seeds and statistic expose a sign that is missing, or that follows from the bucket.
TEST(CountSketch, TheEstimateIsUnbiased) {
  const ClassicSettings settings{4, 2, 2, true};
  Products baskets(6, {{{1}, {2}, {3}}, {}});
  baskets.insert(baskets.end(), 3, {{{1}, {2}, {4}, {5}}, {}});
  baskets.push_back({{{2}, {3}, {5}, {6}, {7}}, {}});
  const std::array entries{pair_key(1, 2), pair_key(2, 3), pair_key(6, 7), pair_key(1, 7)};
  const std::array truths{9.0, 7.0, 1.0, 0.0};
  const std::array<PlainCrop::Sign, 2> wrong_signs{
      [](Position) { return 1; },
      [&](Position hash) { return bucket_hash(hash, settings.buckets) % 2 == 0 ? 1 : -1; }};

  std::array<std::array<Bias, 4>, 2> instances;
  std::array<std::array<Bias, 4>, 2> controls;
  for (std::uint64_t seed = 0; seed < 2000; ++seed) {
    ClassicWorkers workers(settings, 2, seed);
    workers.count_round(baskets);
    const std::vector<std::vector<double>> estimates = workers.estimates(entries);
    for (std::size_t which = 0; which < 2; ++which) {
      PlainCrop control(settings, seed, 0);
      control.sign = wrong_signs[which];
      for (const PlainOuterProduct& basket : baskets) control.add(basket);
      for (std::size_t i = 0; i < entries.size(); ++i) {
        instances[which][i].add(estimates[which][i] - truths[i]);
        controls[which][i].add(control.estimate(entries[i]) - truths[i]);
      }
    }
  }
  for (std::size_t which = 0; which < 2; ++which) {
    for (std::size_t i = 0; i < entries.size(); ++i) {
      EXPECT_LT(instances[which][i].score(), 4) << "instance " << which << ", entry " << i;
      EXPECT_GT(controls[which][i].score(), 20) << "control " << which << ", entry " << i;
    }
  }
}

}  // namespace
}  // namespace crop::internal
