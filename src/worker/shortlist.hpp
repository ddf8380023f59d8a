// Keeps a worker's best pairs of a round that is the whole input. Their counts are final, so no
// summary is needed: only the top rows, and one more to show whether the last is tied.
#pragma once

#include <span>
#include <vector>

#include "round/combine.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

class Shortlist final : public PairSink {
 public:
  // `name_ranks` and `item_counts` are by label. Pairs beyond `memory` are sent on early.
  Shortlist(const RankOrder& order, const Round& round, std::span<const std::uint32_t> name_ranks,
            std::span<const std::uint32_t> item_counts, std::size_t memory,
            const Worker::Reply& reply);

  // Sends the candidates, and returns a bound on the pairs that were outranked.
  double finish();

 private:
  struct Entry {
    double score;
    std::uint64_t names;  // both items' ranks, the first item's above
    PairSum pair;         // with per_item, its row is the first item
  };

  static bool ranks_before(const Entry& a, const Entry& b) {
    if (a.score != b.score) return a.score > b.score;
    if (std::abs(a.pair.value) != std::abs(b.pair.value)) return a.pair.value > b.pair.value;
    return a.names < b.names;
  }

  void take(std::span<const PairSum> pairs) override;
  void consider(const PairSum& pair);
  void drop(const Entry& entry);
  void prune();
  void prune_each_item();
  void send();

  RankOrder order_;
  const Round& round_;
  std::span<const std::uint32_t> name_ranks_;
  std::span<const std::uint32_t> item_counts_;
  RecordSender<Candidate> sender_;
  std::size_t capacity_;
  LazyArray<Entry> entries_;
  std::size_t size_ = 0;
  Entry last_kept_{-kInfinity, 0, {}};
  std::vector<double> item_bars_;  // with per_item, by label: a lower score is outranked
  double outranked_ = 0;
};

}  // namespace crop::internal
