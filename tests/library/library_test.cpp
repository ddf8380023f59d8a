// Sees the library as a user does: through its header and its shared object.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/wait.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <random>
#include <set>
#include <unordered_map>

#include "crop/crop.hpp"
#include "support/folder.hpp"

namespace crop {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using Basket = std::vector<std::string>;
using Rows = std::vector<std::tuple<std::string, std::string, std::uint64_t, std::uint64_t>>;

constexpr std::size_t kLeastMemory = 4 << 20;

Rows rows_of(const Report& report) {
  Rows rows;
  for (const Pair& pair : report.pairs)
    rows.emplace_back(pair.item_a, pair.item_b, pair.lower, pair.upper);
  return rows;
}

auto refuses(const char* cause) { return ThrowsMessage<Error>(HasSubstr(cause)); }

// Skewed baskets of names, and their plain count.
class Stream {
 public:
  explicit Stream(double items) : items_(items) {}

  void feed(Sketch& sketch, int baskets) {
    for (int i = 0; i < baskets; ++i) {
      std::set<std::uint64_t> drawn;
      Basket basket;
      for (auto left = 1 + random_() % 12; left > 0; --left) {
        const auto item = static_cast<std::uint64_t>(std::pow(items_, share_(random_)));
        drawn.insert(item);
        basket.push_back("item " + std::to_string(item));
      }
      sketch.add(basket);
      ++baskets_;
      for (const std::uint64_t b : drawn) {
        for (auto a = drawn.begin(); *a != b; ++a) occurrences_.push_back(*a << 32 | b);
      }
    }
  }

  void check(const Report& report, std::size_t top) {
    ASSERT_EQ(report.baskets, baskets_);
    ASSERT_EQ(report.pairs_seen, occurrences_.size());
    std::unordered_map<std::uint64_t, std::uint64_t> counts;
    for (const std::uint64_t key : occurrences_) ++counts[key];
    ASSERT_EQ(report.pairs.size(), std::min(top, counts.size()));
    std::vector<std::uint64_t> ranked;
    ranked.reserve(counts.size());
    for (const auto& [key, count] : counts) ranked.push_back(count);
    std::ranges::sort(ranked, std::greater());
    for (const Pair& pair : report.pairs) {
      const std::uint64_t a = std::stoull(pair.item_a.substr(5));
      const std::uint64_t b = std::stoull(pair.item_b.substr(5));
      const auto entry = counts.extract(std::min(a, b) << 32 | std::max(a, b));
      ASSERT_FALSE(entry.empty());
      ASSERT_LE(pair.lower, entry.mapped());
      ASSERT_GE(pair.upper, entry.mapped());
      ASSERT_TRUE(!pair.certain || entry.mapped() >= ranked[report.pairs.size() - 1]);
      ASSERT_TRUE(!report.exact || (pair.certain && pair.lower == pair.upper));
    }
    std::uint64_t unlisted = 0;
    for (const auto& [key, count] : counts) unlisted = std::max(unlisted, count);
    ASSERT_LE(unlisted, report.unlisted_upper);
  }

 private:
  double items_;
  std::mt19937_64 random_{1};
  std::uniform_real_distribution<double> share_;
  std::uint64_t baskets_ = 0;
  std::vector<std::uint64_t> occurrences_;
};

TEST(Library, TakesAnyRangeOfStringsOrIntegers) {
  Sketch sketch;
  EXPECT_TRUE(sketch.report().pairs.empty());
  sketch.add({"tea", "milk", "tea"});
  sketch.add({std::string("milk"), "tea"});
  sketch.add(std::set<int>{10, 9});
  sketch.add({9, 10});
  sketch.add(std::vector<std::string_view>{"9", "10", "crème"});
  sketch.add({});
  const Report report = sketch.report(2);
  EXPECT_EQ(rows_of(report), (Rows{{"9", "10", 3, 3}, {"milk", "tea", 2, 2}}));
  EXPECT_EQ(report.baskets, 5);
  EXPECT_EQ(report.unlisted_upper, 1);
  EXPECT_TRUE(report.exact && report.complete);
  EXPECT_EQ(sketch.report(Sketch::kAll).pairs.size(), 4);
  EXPECT_EQ(sketch.report(Sketch::kAll, 3).pairs.size(), 1);
}

TEST(Library, StaysExactWithAReportAfterEveryFewBaskets) {
  Sketch sketch;
  Stream stream(300);
  for (int step = 0; step < 150; ++step) {
    stream.feed(sketch, 1 + step % 5);
    const Report report = sketch.report(10);
    ASSERT_TRUE(report.exact);
    stream.check(report, 10);
  }
}

TEST(Library, BoundsHoldThroughSavesLoadsAndMergesThatEvict) {
  const internal::Folder folder;
  const std::string path = folder / "part.crop";
  Stream stream(1e6);
  Sketch first(kLeastMemory, 7);
  stream.feed(first, 15'000);
  first.save(path);

  Sketch all = Sketch::load(path, kLeastMemory);
  stream.feed(all, 5'000);
  Sketch second(64 << 20, 7);
  stream.feed(second, 10'000);
  second.save(path);
  all.merge(path);
  Sketch third(kLeastMemory, 7);
  stream.feed(third, 3'000);
  all.merge(third);
  stream.feed(all, 100);
  EXPECT_EQ(third.report().baskets, 3'000);

  const Report report = all.report(2000);
  EXPECT_FALSE(report.exact) << "the stream is too small to evict";
  EXPECT_TRUE(report.pairs.front().certain);
  stream.check(report, 2000);
}

TEST(Library, AMergeFindsTheWinnerOfNeitherPart) {
  Sketch left;
  Sketch right;
  for (int i = 0; i < 3; ++i) left.add({"a", "b"}), right.add({"c", "d"});
  for (int i = 0; i < 2; ++i) left.add({"x", "y"}), right.add({"x", "y"});
  left.merge(right);
  EXPECT_EQ(rows_of(left.report(1)), (Rows{{"x", "y", 4, 4}}));
  left.merge(left);
  EXPECT_EQ(rows_of(left.report(1)), (Rows{{"x", "y", 8, 8}}));
}

TEST(Library, ARefusedFileLeavesTheSketchAsItWas) {
  const internal::Folder folder;
  const std::string path = folder / "other.crop";
  Sketch sketch;
  Stream stream(1000);
  stream.feed(sketch, 500);
  sketch.save(path);
  stream.feed(sketch, 3);

  const auto size = std::filesystem::file_size(path);
  std::fstream(path).seekp(static_cast<std::streamoff>(size) - 100) << "damage";
  EXPECT_THAT([&] { sketch.merge(path); }, refuses("other.crop: the sketch is damaged"));
  EXPECT_THAT([&] { Sketch::load(path); }, refuses("damaged"));
  sketch.save(path);
  std::filesystem::resize_file(path, std::filesystem::file_size(path) - 1);
  EXPECT_THAT([&] { sketch.merge(path); }, refuses("cut short"));
  Sketch(kLeastMemory, 5).save(path);
  EXPECT_THAT([&] { sketch.merge(path); }, refuses("same seed"));
  EXPECT_THAT([&] { sketch.merge(folder / "none"); }, refuses("No such file"));
  EXPECT_THAT([&] { sketch.save(folder / "none/sketch"); }, refuses("No such file"));
  EXPECT_THAT([&] { sketch.save("/dev/full"); }, refuses("No space"));

  stream.feed(sketch, 3);
  const Report report = sketch.report(50);
  EXPECT_TRUE(report.exact);
  stream.check(report, 50);
}

TEST(Library, TotalsPastTheLimitAreRefused) {
  Sketch sketch(kLeastMemory);
  sketch.add({"a", "b"});
  for (int doubling = 0; doubling < 52; ++doubling) sketch.merge(sketch);
  EXPECT_THAT([&] { sketch.merge(sketch); }, refuses("2^53"));
  EXPECT_EQ(rows_of(sketch.report()), (Rows{{"a", "b", 1ULL << 52, 1ULL << 52}}));
}

TEST(Library, ARefusedBasketLeavesNoTrace) {
  Sketch sketch(kLeastMemory);
  sketch.add({"a", "b"});
  std::vector<int> many(40'000);
  sketch.add(many);  // one item
  std::iota(many.begin(), many.end(), 0);
  EXPECT_THAT([&] { sketch.add(many); }, refuses("different items"));
  EXPECT_THAT([&] { sketch.add({"a", "b", ""}); }, refuses("0 bytes"));
  EXPECT_THAT([&] { sketch.add({"a", "b", "caf\xe9"}); }, refuses("UTF-8"));
  EXPECT_THAT([&] { sketch.add({std::string(65'536, 'x')}); }, refuses("65536 bytes"));
  EXPECT_THAT([&] { sketch.add(Basket(20, std::string(65'535, 'x'))); }, refuses("a basket has"));
  EXPECT_EQ(rows_of(sketch.report()), (Rows{{"a", "b", 1, 1}}));
  sketch.add({"b", "a"});
  EXPECT_EQ(rows_of(sketch.report()), (Rows{{"a", "b", 2, 2}}));
  EXPECT_EQ(sketch.report().baskets, 3);
}

TEST(Library, MisuseIsAnError) {
  EXPECT_THAT([] { Sketch(kLeastMemory - 1); }, refuses("4 MiB"));
  Sketch sketch;
  EXPECT_THAT([&] { sketch.report(0); }, refuses("at least 1"));
  sketch.add({"a", "b"});
  Sketch moved = std::move(sketch);
  // NOLINTNEXTLINE(bugprone-use-after-move)
  EXPECT_THAT([&] { sketch.add({"a"}); }, refuses("moved from"));
  sketch = std::move(moved);
  EXPECT_EQ(sketch.report().pairs.size(), 1);
}

// Its threads, and the signals that it ignores or catches.
std::string process_traits() {
  std::ifstream status("/proc/self/status");
  std::string traits;
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("Threads") || line.starts_with("SigIgn") || line.starts_with("SigCgt"))
      traits += line;
  }
  return traits;
}

TEST(Library, LeavesItsHostAlone) {
  const std::string before = process_traits();
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  Sketch sketch;
  Stream(1000).feed(sketch, 5000);
  sketch.merge(sketch);
  EXPECT_EQ(sketch.report().baskets, 10'000);
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
  EXPECT_THAT(before, HasSubstr("SigCgt"));
  EXPECT_EQ(process_traits(), before);
  EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1) << "there is a child process";
}

}  // namespace
}  // namespace crop
