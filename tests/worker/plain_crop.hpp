// The paper's loop, transcribed: one processor, every entry of every outer product, no batching.
// It shares only the hash functions with the code under test.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "worker/classic_counter.hpp"

namespace crop::internal {

struct Nonzero {
  ItemId index;
  double value = 1;
};

// Without `b`, a basket: the entries of a·aᵀ on one side of the diagonal.
struct PlainOuterProduct {
  std::vector<Nonzero> a;
  std::vector<Nonzero> b;
};

inline Position hash_of(ItemId index, std::uint64_t seed) {
  return ring_hash(std::to_string(index), seed);
}

class PlainCrop {
 public:
  struct Triple {
    PairKey entry = 0;
    double count = 0;
    double overestimation = 0;
    bool operator==(const Triple&) const = default;
  };
  using Sign = std::function<double(Position hash)>;  // of an item

  PlainCrop(const ClassicSettings& settings, std::uint64_t seed, std::uint32_t instance)
      : sign([instance](Position hash) { return item_sign(hash, instance); }),
        summaries(settings.buckets),
        estimators_(settings.buckets),
        slots_(settings.slots),
        seed_(seed),
        instance_(instance) {}

  void add(const PlainOuterProduct& product) {
    const std::vector<Nonzero> a = sorted(product.a);
    const std::vector<Nonzero> b = product.b.empty() ? a : sorted(product.b);
    for (std::size_t i = 0; i < a.size(); ++i) {
      for (std::size_t j = 0; j < (product.b.empty() ? i : b.size()); ++j) {
        const PairKey entry = pair_key(a[i].index, b[j].index);
        update(summaries[h(entry)], entry, a[i].value * b[j].value);
        estimators_[h(entry)] += a[i].value * b[j].value * s(entry);
      }
    }
  }

  double estimate(PairKey entry) const { return estimators_[h(entry)] * s(entry); }

  Sign sign;
  std::vector<std::vector<Triple>> summaries;
  std::size_t evictions = 0;

 private:
  Position place(ItemId index) const { return instance_hash(hash_of(index, seed_), instance_); }
  std::size_t h(PairKey entry) const {
    const std::size_t kappa = summaries.size();
    return (bucket_hash(place(first_item(entry)), kappa) +
            bucket_hash(place(second_item(entry)), kappa)) %
           kappa;
  }
  double s(PairKey entry) const {
    return sign(hash_of(first_item(entry), seed_)) * sign(hash_of(second_item(entry), seed_));
  }

  std::vector<Nonzero> sorted(std::vector<Nonzero> vector) const {
    std::ranges::sort(vector, {}, [&](const Nonzero& nonzero) { return place(nonzero.index); });
    return vector;
  }

  // The paper leaves open which of several lowest counts goes; here it is the first.
  void update(std::vector<Triple>& summary, PairKey entry, double weight) {
    if (const auto held = std::ranges::find(summary, entry, &Triple::entry);
        held != summary.end()) {
      held->count += weight;
    } else if (summary.size() < slots_) {
      summary.push_back({entry, weight, 0});
    } else {
      Triple& last = *std::ranges::min_element(summary, {}, &Triple::count);
      last = {entry, last.count + weight, last.count};
      ++evictions;
    }
  }

  std::vector<double> estimators_;
  std::size_t slots_;
  std::uint64_t seed_;
  std::uint32_t instance_;
};

}  // namespace crop::internal
