// The baskets of one round as they were parsed, before the sieve.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "items/basket_writer.hpp"

namespace crop::internal {

// What one chunk of input held.
struct Segment {
  std::span<const std::uint32_t> words;  // for each basket its size, then its ids
  const double* weights = nullptr;       // parallel to words; see BasketForm
  std::size_t baskets = 0;
  std::size_t lane = 0;  // the thread that parsed it, and will sieve it

  // Of the basket whose first item is there.
  double weight_at(std::size_t start) const { return weights == nullptr ? 1 : weights[start - 1]; }

  // Calls visit(ids, index of the first of them in words) for each basket.
  template <class Visit>
  void for_each_basket(Visit visit) const {
    for (std::size_t at = 0; at < words.size(); at += words[at] + 1) {
      visit(std::span(words.data() + at + 1, words[at]), at + 1);
    }
  }
};

struct Batch {
  std::vector<Segment> segments;  // in stream order
  // For each lane, its items' counts by id. Empty if the lanes are not as they were parsed.
  std::vector<const Tally*> tallies;
  ItemId first_id = 0;
  ItemId end_id = 0;
  std::uint64_t baskets = 0;  // those with blocked items alone too, which no segment keeps
  std::uint64_t weight = 0;   // the baskets that those stand for, with the pieces of one as one
  std::uint64_t words = 0;
  std::uint64_t pairs = 0;

  std::uint32_t count_of(ItemId id) const {
    std::uint32_t count = 0;
    for (const Tally* lane : tallies) count += lane[id].count;
    return count;
  }
};

}  // namespace crop::internal
