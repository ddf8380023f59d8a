// Packs a candidate for a row into a few words that sort in the order of a report.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "answer/question.hpp"
#include "sort/words.hpp"

namespace crop::internal {

// An item's place among all items of a count, in the order of their names.
using Rank = std::uint32_t;
inline constexpr Rank kNoRank = UINT32_MAX;

enum class Evidence : std::uint8_t {
  kCounted,  // each count is final, and each sum is but for its rounding
  kBounded,  // from summaries
};

struct Candidate {
  enum Flag : std::uint8_t {
    kDoubted = 1,    // it may not belong in the answer
    kUnsettled = 2,  // what is unknown of it, or lost in rounding, may change its place
  };

  Rank a = 0;
  Rank b = 0;
  double value = 0;  // the count or signed sum; with bounds, the best single figure
  double error = 0;  // of a counted sum
  Bounds count{};
  Bounds score{};  // the higher the better; tight where it is counted
  unsigned flags = 0;
  double q = 0;  // as a significance

  bool is_settled() const { return (flags & kUnsettled) == 0; }
  // All that the true score of a counted sum may be.
  Bounds true_score() const {
    return Bounds::around(score.lower, is_settled() ? 0 : std::abs(score.lower / value) * error);
  }
};

// Plain data, as the workers make keys too. Each field takes only the bits that it needs, so a
// ranking by count mostly fits one word.
class RowKeys {
 public:
  struct Limits {
    Evidence evidence = Evidence::kCounted;
    std::uint64_t items = 0;
    std::uint64_t count = 0;
    bool has_estimates = false;  // so that the value of a count is not its lower bound
  };
  // By score, then by count or magnitude, then by the items; unless this says otherwise.
  struct Order {
    bool by_first_item = false;  // before all else
    std::uint64_t places = 0;    // if not 0, by a place under this that is given with each
    bool has_flags = false;      // as sums and bounds have anyway
  };

  RowKeys(const Question& question, const Limits& limits, const Order& order);

  // At most kMostWords for counted keys, unless they go by item and by score, or have a q.
  std::size_t words() const { return words_; }

  // `kWords` is at least words(). Of a counted candidate it needs neither `count` nor an upper
  // score.
  template <std::size_t kWords>
  Words<kWords> pack(const Candidate& pair, std::uint64_t place = 0) const {
    Words<kWords> key{};
    a_.put(pair.a, key);
    b_.put(pair.b, key);
    place_.put(place, key);
    if (kWords > 1) score_.put(falling(pair.score.lower), key);
    if (kWords == kWideWords) flags_.put(pair.flags, key);
    if (kWords == kWideWords) q_.put(std::bit_cast<std::uint64_t>(pair.q), key);
    if (kWords == kWideWords && is_bounded_) {
      pack_bounds(pair, key.data());
    } else if (kWords == 1 || !error_.is_used()) {
      count_.put(~whole(pair.value), key);
    } else {
      size_.put(falling(std::abs(pair.value)), key);
      flags_.put(pair.flags, key);
      sign_.put(pair.value < 0 ? 1 : 0, key);
      error_.put(std::bit_cast<std::uint64_t>(pair.error), key);
    }
    return key;
  }

  // A key that goes by place has no score.
  Candidate unpack(const std::uint64_t* key) const {
    if (is_bounded_ || error_.is_used()) return unpack_bounds(key);
    const double count = count_in(count_, key);
    const double score = score_.is_used() ? real_of(score_.get(key)) : count;
    return {static_cast<Rank>(a_.get(key)),
            static_cast<Rank>(b_.get(key)),
            count,
            0,
            {count, count},
            {score, score},
            static_cast<unsigned>(flags_.get(key)),
            std::bit_cast<double>(q_.get(key))};
  }

  double score_of(const std::uint64_t* key) const {
    return score_.is_used() ? real_of(score_.get(key)) : count_in(count_, key);
  }

 private:
  struct Field {
    std::uint32_t word = 0;
    std::uint32_t shift = 0;
    std::uint64_t mask = 0;

    bool is_used() const { return mask != 0; }
    std::uint64_t get(const std::uint64_t* key) const { return key[word] >> shift & mask; }
    void put(std::uint64_t value, std::uint64_t* key) const {
      key[word] |= (value & mask) << shift;
    }
    template <std::size_t kWords>
    void put(std::uint64_t value, Words<kWords>& key) const {
      if constexpr (kWords > kMostWords) return put(value, key.data());
      // Selecting, in place of indexing, lets the key stay in registers.
      for (std::uint32_t at = 0; at < kWords; ++at) {
        key[at] |= kWords == 1 || at == word ? (value & mask) << shift : 0;
      }
    }
  };

  static std::uint64_t whole(double count) {
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(count));
  }
  static double count_in(const Field& field, const std::uint64_t* key) {
    return static_cast<double>(static_cast<std::int64_t>(field.mask - field.get(key)));
  }
  // Between a double and a number that falls as it rises.
  static std::uint64_t flip(std::uint64_t bits) { return bits >> 63 != 0 ? bits : ~bits << 1 >> 1; }
  static std::uint64_t falling(double real) {
    return flip(std::bit_cast<std::uint64_t>(real + 0.0));
  }
  static double real_of(std::uint64_t falling) { return std::bit_cast<double>(flip(falling)); }

  void pack_bounds(const Candidate& pair, std::uint64_t* key) const;
  Candidate unpack_bounds(const std::uint64_t* key) const;
  // Each field goes after the last, in a new word if it would not fit.
  Field add_field(bool is_needed, std::uint64_t most = UINT64_MAX);

  bool is_bounded_;
  Field place_, score_, upper_score_, count_, upper_count_, size_, upper_size_;
  Field a_, b_, flags_;
  Field sign_, error_, lower_, upper_, value_, q_;
  std::uint32_t words_ = 0;
  int free_bits_ = 0;
};

}  // namespace crop::internal
