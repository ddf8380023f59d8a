#include "engine/stats/pair_sampler.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace crop::internal {
namespace {

// Up to this size, adding up every pair costs less than sorting.
constexpr std::size_t kShortBasket = 24;
constexpr std::size_t kMostWaiting = 1024;

template <class Visit>
void for_each_basket(std::span<const Frame> frames, const Visit& visit) {
  for (const Frame& frame : frames) {
    frame.for_each_basket([&](std::span<const ItemId> ids, std::size_t) { visit(ids); });
  }
}

}  // namespace

inline bool PairSampler::offer(std::uint64_t hash) {
  if (hash > limit_) return false;
  waiting_.push_back(hash);
  if (waiting_.size() == kMostWaiting) flush();
  return true;
}

void PairSampler::flush() {
  sample_->add(waiting_);
  waiting_.clear();
  limit_ = sample_->limit();
}

void PairSampler::add(std::span<const Frame> frames, ById<std::uint64_t> hashes) {
  for_each_basket(frames, [&](std::span<const ItemId> ids) {
    basket_.resize(ids.size());
    std::ranges::transform(ids, basket_.begin(), [&](ItemId id) { return hashes[id]; });
    if (ids.size() <= kShortBasket) return try_all_pairs();
    sort_basket();
    follow_runs();
  });
  flush();
}

void PairSampler::try_all_pairs() {
  const std::span<const std::uint64_t> hashes = basket_;
  for (std::size_t i = 1; i < hashes.size(); ++i) {
    for (const std::uint64_t partner : hashes.first(i)) offer(hashes[i] + partner);
  }
}

// Hashes are spread evenly, so dealing them into bins by their top bits leaves an insertion sort
// only a constant amount of work for each.
void PairSampler::sort_basket() {
  const auto bits = static_cast<unsigned>(std::bit_width(basket_.size()));
  bin_starts_.assign(std::size_t{1} << bits, 0);
  for (const std::uint64_t hash : basket_) ++bin_starts_[hash >> (64 - bits)];
  std::exclusive_scan(bin_starts_.begin(), bin_starts_.end(), bin_starts_.begin(), 0U);
  sorted_.resize(basket_.size());
  for (const std::uint64_t hash : basket_) sorted_[bin_starts_[hash >> (64 - bits)]++] = hash;
  for (std::size_t i = 1; i < sorted_.size(); ++i) {
    for (std::size_t at = i; at > 0 && sorted_[at - 1] > sorted_[at]; --at) {
      std::swap(sorted_[at - 1], sorted_[at]);
    }
  }
}

// An item's sums rise from the first partner on, and again from the first with which they wrap
// round 2^64. That place only moves left as the item's hash rises.
void PairSampler::follow_runs() {
  const std::span<const std::uint64_t> hashes = sorted_;
  std::size_t wrap = hashes.size();
  for (std::size_t i = 1; i < hashes.size(); ++i) {
    const auto follow = [&](std::size_t at, std::size_t end) {
      while (at < end && offer(hashes[i] + hashes[at])) ++at;
    };
    while (wrap > 0 && hashes[wrap - 1] > UINT64_MAX - hashes[i]) --wrap;
    follow(0, std::min(wrap, i));
    follow(wrap, i);
  }
}

// A basket is a row of bits, which is ORed into the row of each of its items. Each distinct pair is
// then offered once.
void PairSampler::add_among_few(std::span<const Frame> frames, ById<std::uint16_t> labels,
                                std::span<const std::uint64_t> hashes) {
  const std::size_t width = round_up(hashes.size(), 64) / 64;
  std::vector<std::uint64_t> partners(hashes.size() * width);
  std::vector<std::uint64_t> members(width);
  for_each_basket(frames, [&](std::span<const ItemId> ids) {
    std::ranges::fill(members, 0);
    for (const ItemId id : ids) members[labels[id] / 64] |= std::uint64_t{1} << labels[id] % 64;
    for (const ItemId id : ids) {
      std::uint64_t* const row = &partners[labels[id] * width];
      std::transform(members.begin(), members.end(), row, row, std::bit_or());
    }
  });
  for (std::size_t a = 1; a < hashes.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if ((partners[a * width + b / 64] >> b % 64 & 1) != 0) offer(hashes[a] + hashes[b]);
    }
  }
  flush();
}

}  // namespace crop::internal
