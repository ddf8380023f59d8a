// Gives a DistinctSample the pairs that it wants without visiting the others, as in Amossen,
// Campagna and Pagh, "Better size estimation for sparse matrix products". A pair's hash is the sum
// of its items' hashes, modulo 2^64.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "corpus/corpus.hpp"
#include "engine/stats/distinct_sample.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

// One for each thread. Both ways to add give the same sample.
class alignas(kCacheLine) PairSampler {
 public:
  static constexpr std::size_t kFewItems = 1024;

  explicit PairSampler(DistinctSample& sample) : sample_(&sample) {}

  void add(std::span<const Frame> frames, ById<std::uint64_t> hashes);
  // The same for a batch of at most kFewItems, whose pairs come so often that even the wanted ones
  // are too many to visit. `labels` numbers the items from 0, and `hashes` is by label.
  void add_among_few(std::span<const Frame> frames, ById<std::uint16_t> labels,
                     std::span<const std::uint64_t> hashes);

 private:
  void try_all_pairs();
  void sort_basket();
  void follow_runs();
  // Returns whether the sample wants the hash.
  bool offer(std::uint64_t hash);
  void flush();

  DistinctSample* sample_;
  std::uint64_t limit_ = UINT64_MAX;    // the sample's, at the last flush
  std::vector<std::uint64_t> waiting_;  // so that the sample is seldom locked
  std::vector<std::uint64_t> basket_;
  std::vector<std::uint64_t> sorted_;
  std::vector<std::uint32_t> bin_starts_;
};

}  // namespace crop::internal
