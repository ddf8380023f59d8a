#include "worker/partners.hpp"

#include <gtest/gtest.h>

#include <random>

namespace crop::internal {
namespace {

TEST(Partners, FindTheWrappedRangeTooForAnyModulus) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const std::uint64_t modulus = 1 + random() % 40;
    std::vector<Position> hashes(1 + random() % 30);
    for (Position& hash : hashes) hash = static_cast<Position>(random() % modulus);
    const auto second_class = static_cast<std::uint32_t>(random() % hashes.size());
    std::sort(hashes.begin(), hashes.begin() + second_class);
    std::sort(hashes.begin() + second_class, hashes.end());
    const std::uint64_t parts = 1 + random() % 6;
    const Interval interval = Interval{0, modulus}.part(random() % parts, parts);
    Partners partners(hashes, second_class, Meeting::kAll, interval, modulus);
    for (std::uint32_t row = 0; row < hashes.size(); ++row) {
      std::vector<std::uint32_t> expected;
      for (std::uint32_t column = 0; column < row; ++column) {
        if (interval.contains((hashes[row] + hashes[column]) % modulus)) expected.push_back(column);
      }
      std::vector<std::uint32_t> found;
      const Runs runs = partners.of(row);
      for (const auto run : runs) {
        for (std::uint32_t column = run.begin; column < run.end; ++column) found.push_back(column);
      }
      ASSERT_EQ(found, expected);
      ASSERT_LE(runs.size(), 3U);
    }
  }
}

}  // namespace
}  // namespace crop::internal
