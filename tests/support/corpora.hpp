// Builds a corpus from plain baskets of numbers, as the engine would.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <random>
#include <set>
#include <vector>

#include "rows/row_counter.hpp"

namespace crop::internal {

using NumberBaskets = std::vector<std::vector<std::uint32_t>>;

// With a skew of 1 the items are equally likely; above it the low ones are more so.
inline NumberBaskets random_baskets(std::size_t count, std::uint32_t items, std::size_t longest,
                                    double skew, std::uint64_t seed = 1) {
  std::mt19937_64 random(seed);
  std::uniform_real_distribution<double> unit;
  NumberBaskets baskets(count);
  for (auto& basket : baskets) {
    std::set<std::uint32_t> drawn;
    for (std::size_t left = 1 + random() % longest; left > 0; --left) {
      drawn.insert(static_cast<std::uint32_t>(items * std::pow(unit(random), skew)));
    }
    basket.assign(drawn.begin(), drawn.end());
    std::ranges::shuffle(basket, random);
  }
  return baskets;
}

// An item's weight in a product: a small integer of either sign.
inline double test_weight(std::size_t basket, std::uint32_t item) {
  const auto value = static_cast<double>(mix(basket << 32 | item) % 8);
  return value < 3 ? value - 3 : value - 2;
}

// An item's id is its number. In a product the odd ones are the rows.
class TestCorpus {
 public:
  explicit TestCorpus(NumberBaskets baskets, PairKind kind = {}, std::size_t thread_count = 2)
      : pool(thread_count), totals(kind, 1 << 20), question{.kind = kind} {
    constexpr std::size_t kFrameBaskets = 300;
    corpus = {
        .kind = kind, .totals = &totals, .name_of = [](ItemId id) { return std::to_string(id); }};
    std::vector<std::size_t> starts;
    for (std::size_t i = 0; i < baskets.size(); ++i) {
      if (i % kFrameBaskets == 0) starts.push_back(words_.size());
      const auto is_row = [](ItemId id) { return id % 2 == 1; };
      if (kind.indexed) (void)std::partition(baskets[i].begin(), baskets[i].end(), is_row);
      const auto size = static_cast<std::uint32_t>(baskets[i].size());
      corpus.size += {1, size + 1, size * (size - 1) / 2, size};
      words_.push_back(size);
      weights_.push_back(1);
      for (const std::uint32_t item : baskets[i]) {
        corpus.ids.end = std::max(corpus.ids.end, item + 1);
        words_.push_back(item);
        weights_.push_back(test_weight(i, item));
      }
    }
    starts.push_back(words_.size());
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
      corpus.frames.push_back({{&words_[starts[i]], starts[i + 1] - starts[i]},
                               kind.weighted ? &weights_[starts[i]] : nullptr,
                               std::min(kFrameBaskets, baskets.size() - i * kFrameBaskets)});
    }
    corpus.size.pairs = totals.add(corpus, threads).terms;
  }

  Labelling label(std::span<const ItemId> items) {
    return label_items(items, corpus, {question, parameters}, arena, threads);
  }

  // It takes the place of the last.
  Block index(const Labelling& labelling) const {
    Arena rest = arena;
    Block block = whole_block(corpus, labelling, BlockUse::kToCountRows, rest, threads);
    index_rows(labelling.labels.rows(), labelling.labels, block, rest, threads);
    return block;
  }

  ThreadPool pool;
  const Threads threads{pool, kMiB};
  Totals totals;
  Corpus corpus;
  Question question;
  SketchParameters parameters;
  Region board{256 * kMiB};
  Arena arena{board, pool};

 private:
  std::vector<std::uint32_t> words_;
  std::vector<double> weights_;
};

struct CollectingSelector final : Selector {
  bool begin_row(Label next) override {
    row = next;
    return true;
  }
  double least(double /*total*/) const override { return least_wanted; }
  std::span<const Label> watched() const override {
    const auto found = watched_by_row.find(row);
    return found != watched_by_row.end() ? found->second : std::span<const Label>();
  }
  void offer(std::span<const Partner> partners) override {
    for (const Partner& partner : partners) pairs.emplace_back(row, partner);
  }

  double least_wanted = 0.5;
  std::map<Label, std::vector<Label>> watched_by_row;
  Label row = 0;
  std::vector<std::pair<Label, Partner>> pairs;
};

}  // namespace crop::internal
