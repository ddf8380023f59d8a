// Builds a round from plain baskets of numbers, as the engine would.
#pragma once

#include <cmath>
#include <functional>
#include <random>
#include <set>
#include <vector>

#include "round/combine.hpp"
#include "round/sieve.hpp"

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

class TestRound {
 public:
  using Choice = std::function<bool(std::uint32_t item)>;

  TestRound(
      const NumberBaskets& baskets, Meeting meeting, const Choice& in_second_class,
      const Choice& survives = [](std::uint32_t) { return true; }, std::size_t lanes = 2)
      : meeting_(meeting), pool_(lanes) {
    constexpr std::size_t kSegmentBaskets = 300;
    std::set<std::uint32_t> items;
    std::vector<std::size_t> starts;
    for (std::size_t i = 0; i < baskets.size(); ++i) {
      if (i % kSegmentBaskets == 0) starts.push_back(words_.size());
      words_.push_back(static_cast<std::uint32_t>(baskets[i].size()));
      weights_.push_back(0);
      for (const std::uint32_t item : baskets[i]) {
        items.insert(item);
        words_.push_back(dictionary_.origin() + item);
        weights_.push_back(test_weight(i, item));
      }
    }
    starts.push_back(words_.size());
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
      batch_.segments.push_back({{&words_[starts[i]], starts[i + 1] - starts[i]},
                                 meeting == Meeting::kAcross ? &weights_[starts[i]] : nullptr,
                                 std::min(kSegmentBaskets, baskets.size() - i * kSegmentBaskets),
                                 i % lanes});
    }
    batch_.first_id = dictionary_.origin();
    batch_.end_id = dictionary_.origin() + *items.rbegin() + 1;
    for (const std::uint32_t item : items) {
      if (!survives(item)) continue;
      survivors_.push_back({dictionary_.origin() + item, ring_hash(std::to_string(item), 0), 0,
                            in_second_class(item)});
    }
    sort_into_labels(survivors_, dictionary_);
    sieve();
  }

  void sieve(bool in_tables = false) {
    MessageWriter writer(board_);
    sieve_.write_round(batch_, survivors_,
                       {.meeting = meeting_,
                        .in_tables = in_tables,
                        .kind = meeting_ == Meeting::kAcross ? kMatrixEntries : PairKind{},
                        .integer_weights = true},
                       writer);
    MessageReader reader({board_.data(), writer.size()});
    round_ = read_round(reader);
  }

  const Round& round() const { return round_; }
  std::uint32_t item_of(Label label) const { return round_.ids[label] - dictionary_.origin(); }
  std::size_t words() const { return words_.size(); }

 private:
  Meeting meeting_;
  Dictionary dictionary_{{.numbers = 1 << 20}};
  ThreadPool pool_;
  Sieve sieve_{pool_};
  Region board_{256 * kMiB};
  std::vector<std::uint32_t> words_;
  std::vector<double> weights_;
  Batch batch_;
  std::vector<Survivor> survivors_;
  Round round_;
};

class CollectingSink final : public PairSink {
 public:
  using PairSink::PairSink;
  std::vector<PairSum> pairs;

 private:
  void take(std::span<const PairSum> taken) override {
    pairs.insert(pairs.end(), taken.begin(), taken.end());
  }
};

}  // namespace crop::internal
