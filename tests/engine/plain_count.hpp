// Counts every pair of a sample in a hash table, and holds an answer to that.
#pragma once

#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "engine/finding.hpp"
#include "engine/sample.hpp"

namespace crop::internal {

// A Finding that needs neither its dictionary nor its files any more.
struct KeptFinding {
  struct KeptRow {
    std::uint32_t a;
    std::uint32_t b;
    Bounds count;
    double value;
    Bounds total_a;
    Bounds total_b;
    bool certain;
  };

  KeptFinding() = default;
  explicit KeptFinding(const Finding& finding);

  Question question;
  Answer claims;  // without its rows
  std::vector<KeptRow> rows;
  StreamTotals totals;
  double best = 0;
};

class PlainCount {
 public:
  // Of the pairs that the settings' filter and shard leave.
  explicit PlainCount(const Sample& sample, const Settings& settings = {});

  // Each describes the first thing that is wrong, or is empty.
  // Whatever the finding claims, exact or not.
  std::string fault_in_claims(const KeptFinding& found) const;
  // Its rows must be those of a full count, in their order.
  std::string fault_in_rows(const KeptFinding& found) const;

  // The share of the true rows that are listed, where a tie with the last is as good.
  double recall(const KeptFinding& found) const;
  // The count of the last true row.
  double last_count(const Question& question) const;

 private:
  struct Pair {
    std::uint32_t a;
    std::uint32_t b;
    double count;
    double score;
  };
  struct Ranking {
    std::vector<Pair> rows;
    bool more_tie = false;
  };

  using Basket = std::vector<Sample::Entry>;

  void add_set(const Basket& basket, double times);
  void add_in_order(const Basket& basket, double times);
  void add_windows(const Basket& basket, double times);
  std::uint64_t key_of(std::uint32_t a, std::uint32_t b) const;
  Pair pair_of(std::uint32_t a, std::uint32_t b, const Question& question) const;
  double score_of(std::uint32_t a, std::uint32_t b, double count, const Question& question) const;
  Ranking rank(const Question& question) const;
  static std::string difference(const KeptFinding& found, const Ranking& ranking);

  bool is_product_;
  PairKind kind_;
  std::uint64_t baskets_ = 0;
  double population_ = 0;
  std::unordered_set<std::uint32_t> excluded_;
  std::unordered_set<std::uint32_t> focus_;  // if there are any, only they have partners listed
  std::unordered_map<std::uint32_t, double> as_first_;  // the margins
  std::unordered_map<std::uint32_t, double> as_second_;
  std::unordered_map<std::uint64_t, long double> sums_;
};

}  // namespace crop::internal
