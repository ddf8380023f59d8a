// A reader with no room for some items still checks a pair against those that it has kept.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <set>

#include "base/error.hpp"
#include "sketch/sketch_index.hpp"
#include "sketch/sketch_reader.hpp"
#include "sketch/sketch_writer.hpp"
#include "support/files.hpp"

namespace crop::internal {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Of 9 baskets, 7 have a, 5 have b, and `count` are said to have both.
File sketch_with(double count) {
  std::string bytes;
  SketchHeader header;
  header.totals.baskets = 9;
  SketchWriter writer(header, [&](std::string_view part) { bytes += part; });
  writer.add_item({"a", {7, 7}});
  writer.add_item({"b", {5, 5}});
  std::array pairs{SketchPair{ring_hash("a", 0) + ring_hash("b", 0), 0, 1, {count, count}}};
  writer.add_bucket({kRingSize, 0}, pairs);
  writer.finish();
  return file_of(bytes);
}

std::vector<SketchPair> pairs_in(const File& sketch, const std::set<std::string_view>& kept) {
  SketchReader reader(File::open_to_read(path_of(sketch)));
  reader.read_items([&](const SketchItem& item, Position) { return kept.contains(item.name); });
  reader.read_item_floors([](Interval, double) {});
  std::vector<SketchPair> pairs;
  reader.read_pairs([&](const PairBlock& block) { pairs = block.pairs; });
  return pairs;
}

TEST(SketchReader, NumbersOnlyTheItemsThatAreKept) {
  const SketchPair pair = pairs_in(sketch_with(4), {"b"}).at(0);
  EXPECT_EQ(pair.item_a, kItemNotKept);
  EXPECT_EQ(pair.item_b, 0U);
  EXPECT_EQ(pair.count, (Bounds{4, 4}));
}

TEST(SketchReader, RefusesAPairAboveAnyTotalThatItKnows) {
  const auto expect_limit = [](const std::set<std::string_view>& kept, double most) {
    EXPECT_EQ(pairs_in(sketch_with(most), kept).size(), 1U);
    EXPECT_THAT([&] { pairs_in(sketch_with(most + 1), kept); },
                ThrowsMessage<Error>(HasSubstr("in more baskets than its items")));
  };
  expect_limit({"a", "b"}, 5);
  expect_limit({"b"}, 5);
  expect_limit({"a"}, 7);
  expect_limit({}, 9);
}

TEST(SketchIndex, RefusesAPairAboveATotalThatTheReaderHadNoRoomFor) {
  const auto bounds_in = [](const File& sketch) {
    SketchReader reader(File::open_to_read(path_of(sketch)));
    return SketchIndex(reader, 4 * SketchReader::kBytesPerKeptItem).bounds("a", "b");
  };
  EXPECT_EQ(bounds_in(sketch_with(5)), (Bounds{5, 5}));
  EXPECT_THAT([&] { bounds_in(sketch_with(6)); },
              ThrowsMessage<Error>(HasSubstr("in more baskets than its items")));
}

TEST(SketchReader, RefusesANameThatIsBothAskedForAndExcluded) {
  std::string bytes;
  SketchHeader header;
  header.parameters.focus = header.parameters.excluded = {"a"};
  SketchWriter(header, [&](std::string_view part) { bytes += part; }).finish();
  const File sketch = file_of(bytes);
  EXPECT_THAT([&] { pairs_in(sketch, {}); }, ThrowsMessage<Error>(HasSubstr("both asked for")));
}

}  // namespace
}  // namespace crop::internal
