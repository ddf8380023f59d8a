// Each function of a corpus alone, against what its plain baskets say.
#include <gtest/gtest.h>

#include <map>

#include "corpus/corpus_file.hpp"
#include "support/corpora.hpp"

namespace crop::internal {
namespace {

NumberBaskets baskets_in(const Corpus& corpus) {
  NumberBaskets baskets;
  FrameBuffer buffer;
  for (std::size_t at = 0; at < corpus.frame_count(); ++at) {
    const Frame frame = corpus.frame(at, buffer);
    frame.for_each_basket([&](std::span<const ItemId> ids, std::size_t /*start*/) {
      auto& basket = baskets.emplace_back();
      for (const ItemId id : ids) basket.push_back(id + frame.base);
    });
  }
  return baskets;
}

Frame as_it_is(const Frame& frame, FrameBuffer& /*buffer*/) { return frame; }

TEST(Totals, CountTheBasketsOfEachItemOnAnyNumberOfThreads) {
  // Sizes and ids are alike here, and must not be taken for each other.
  const NumberBaskets baskets = random_baskets(30'000, 50, 12, 2);
  std::map<std::uint32_t, double> expected;
  for (const auto& basket : baskets) {
    for (const std::uint32_t item : basket) ++expected[item];
  }
  for (const std::size_t threads : {1, 5}) {
    const TestCorpus built(baskets, {}, threads);
    for (const auto& [item, count] : expected) EXPECT_EQ(built.totals.count(item), count);
    const double cut = cut_that_leaves(10, built.corpus, built.threads);
    EXPECT_EQ(items_above(cut, built.corpus, built.threads).size(), 10);
  }
}

TEST(Totals, BoundAWindowsPairsByThoseThatHoldTheItem) {
  const TestCorpus built({{0, 1, 0, 2}, {2, 2}}, {.directed = true, .window = 2});
  // (0, 1), (1, 0), (1, 2) and (0, 2).
  EXPECT_EQ(built.corpus.size.pairs, 4);
  EXPECT_EQ(built.totals.margins(0).first, 2);
  EXPECT_EQ(built.totals.margins(0).second, 1);
  EXPECT_EQ(built.totals.reach(2), 2);
  EXPECT_EQ(built.totals.count(2), 3);
}

TEST(Labelling, GoesByClassAndFallingTotalAndThenByTheOrderGiven) {
  TestCorpus built({{0, 1, 2, 3, 4}, {1, 2, 3}, {3}});
  const std::vector<ItemId> items{4, 2, 1, 3};
  EXPECT_EQ(built.label(items).ids, (std::vector<ItemId>{3, 2, 1, 4}));
  built.parameters.focus = {"3"};
  const Labelling labelling = built.label(items);
  EXPECT_EQ(labelling.ids, (std::vector<ItemId>{2, 1, 4, 3}));
  EXPECT_EQ(labelling.labels.second_class, 3);
  EXPECT_EQ(labelling.labels.ranks[0], 1);
  EXPECT_EQ(labelling.label_of(0), kNoLabel);
}

TEST(Select, KeepsTheBasketsOfWantedItemsWithTheirPartners) {
  const auto selected = [](const NumberBaskets& baskets, PairKind kind) {
    const TestCorpus built(baskets, kind);
    FrameBuffer buffer;
    return baskets_in({.frames = {select_by_table(built.corpus.frames[0], built.corpus, {{5, 6}, 2},
                                                  nullptr, buffer)}});
  };
  EXPECT_EQ(selected({{0, 1}, {3, 5, 1}, {5, 3}}, {}), (NumberBaskets{{5, 1}}));
  EXPECT_EQ(selected({{0, 5, 3, 1, 1, 1, 0, 5}}, {.window = 1}),
            (NumberBaskets{{0, 5, kGap}, {0, 5}}));
}

TEST(CorpusFile, GivesBackTheBasketsInOrderWhateverThreadWroteThem) {
  for (const std::uint32_t items : {900, 90'000}) {
    NumberBaskets baskets = random_baskets(40'000, items, 8, 1);
    for (auto& basket : baskets) {
      for (std::uint32_t& item : basket) item += 70'000;
    }
    const TestCorpus built(baskets, {}, 4);
    CorpusFile file({});
    const Range ids{70'000, built.corpus.ids.end};
    ASSERT_TRUE(file.append(built.corpus, built.corpus.all_frames(), ids, as_it_is, built.threads));
    EXPECT_EQ(file.words(), built.corpus.size.words);
    EXPECT_TRUE(baskets_in({.store = &file}) == baskets);
  }
}

TEST(Blocks, IndexEachBasketOfARowOnceAndInOrderInAnyNumberOfPieces) {
  const NumberBaskets baskets = random_baskets(40'000, 300, 8, 2);
  TestCorpus built(baskets, {}, 4);
  built.question.per_item = 1;
  const Labelling labelling = built.label(items_above(0, built.corpus, built.threads));
  const std::vector<Label> rows{7, 5, 6};
  std::map<ItemId, NumberBaskets> expected;
  for (const auto& basket : baskets) {
    for (const Label row : rows) {
      const ItemId item = labelling.ids[row];
      if (basket.size() > 1 && std::ranges::count(basket, item) > 0)
        expected[item].push_back(basket);
    }
  }
  for (const std::size_t cells : {2000, 1'000'000}) {
    std::map<ItemId, NumberBaskets> found;
    int pieces = 0;
    const auto take = [&](Block block, Arena rest, bool /*is_last*/) {
      ++pieces;
      index_rows(rows, labelling.labels, block, rest, built.threads);
      for (std::size_t at = 0; at < rows.size(); ++at) {
        for (const BasketVisit visit : block.visits_of<BasketVisit>(at)) {
          const std::uint16_t* basket = block.cells<std::uint16_t>() + visit;
          auto& items = found[labelling.ids[rows[at]]].emplace_back();
          for (const Label label : std::span(basket + 1, *basket))
            items.push_back(labelling.ids[label]);
        }
      }
      return true;
    };
    EXPECT_TRUE(for_each_piece(built.corpus, labelling.by_id.data(), labelling.labels,
                               {{5, 8}, cells}, built.arena, built.threads, take));
    EXPECT_EQ(pieces > 1, cells == 2000);
    EXPECT_TRUE(found == expected);
  }
}

TEST(Threads, AreNoMoreThanTheirTablesAreWorth) {
  ThreadPool pool(64);
  const Threads threads{pool, 40 * kMiB};
  EXPECT_EQ(threads.for_work(100), 1);
  EXPECT_EQ(threads.for_work(1 << 30, 1000, 4), 64);
  EXPECT_EQ(threads.for_work(8 << 20, 1 << 20, 4), 4);
  EXPECT_EQ(threads.for_work(1 << 30, 1 << 20, 8), 6);
}

}  // namespace
}  // namespace crop::internal
