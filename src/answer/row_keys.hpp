// Packs a pair whose count is final into a few words that sort in the order of a report.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "answer/question.hpp"
#include "sort/words.hpp"

namespace crop::internal {

// An item's place among all items of a count, in the order of their names.
using Rank = std::uint32_t;

struct CountedPair {
  Rank a;
  Rank b;
  double value;  // the count, or the signed sum
  double error;  // covers the rounding of real weights

  Bounds bounds() const { return Bounds::around(value, error); }
};

// Plain data, as the workers make the keys. Each field takes only the bits that it needs, so a
// ranking by count mostly fits one word.
class RowKeys {
 public:
  struct Limits {
    std::uint64_t items;
    std::uint64_t count;
  };

  RowKeys() = default;
  // By score, then by count or magnitude, then by the items.
  static RowKeys ranked(const Question& question, Limits limits);
  // By the first item, and then by a place among its rows.
  static RowKeys grouped(const Question& question, Limits limits);

  std::size_t words() const { return words_; }

  // `kWords` is at least words().
  template <std::size_t kWords>
  Words<kWords> pack_ranked(const CountedPair& pair, double score) const {
    return pack<kWords>(pair, falling(std::bit_cast<std::uint64_t>(score + 0.0)));
  }
  template <std::size_t kWords>
  Words<kWords> pack_grouped(const CountedPair& pair, std::uint64_t place) const {
    return pack<kWords>(pair, place);
  }

  template <std::size_t kWords>
  CountedPair unpack(const Words<kWords>& key) const {
    const auto a = static_cast<Rank>(a_.get(key));
    const auto b = static_cast<Rank>(b_.get(key));
    if (kWords == 1 || !error_.is_used()) return {a, b, count_of(key), 0};
    const double size = size_.is_used() ? std::bit_cast<double>(~size_.get(key)) : score_of(key);
    return {a, b, sign_.get(key) != 0 ? -size : size, std::bit_cast<double>(error_.get(key))};
  }

  // Of a ranked key.
  template <std::size_t kWords>
  double score_of(const Words<kWords>& key) const {
    if (kWords == 1 || !order_.is_used()) return count_of(key);
    return std::bit_cast<double>(falling(order_.get(key)));
  }

 private:
  struct Field {
    std::uint32_t word = 0;
    std::uint32_t shift = 0;
    std::uint64_t mask = 0;

    bool is_used() const { return mask != 0; }
    template <std::size_t kWords>
    void put(std::uint64_t value, Words<kWords>& key) const {
      // Selecting, in place of indexing, lets the key stay in registers.
      for (std::uint32_t at = 0; at < kWords; ++at) {
        key[at] |= kWords == 1 || at == word ? (value & mask) << shift : 0;
      }
    }
    template <std::size_t kWords>
    std::uint64_t get(const Words<kWords>& key) const {
      std::uint64_t own = key[0];
      for (std::uint32_t at = 1; at < kWords; ++at) own = at == word ? key[at] : own;
      return own >> shift & mask;
    }
  };

  template <std::size_t kWords>
  double count_of(const Words<kWords>& key) const {
    return static_cast<double>(static_cast<std::int64_t>(count_.mask - count_.get(key)));
  }

  // Turns the bits of a double into a number that falls as it rises, and back.
  static std::uint64_t falling(std::uint64_t bits) {
    return bits >> 63 != 0 ? bits : ~bits << 1 >> 1;
  }

  template <std::size_t kWords>
  Words<kWords> pack(const CountedPair& pair, std::uint64_t order) const {
    Words<kWords> key{};
    order_.put(order, key);
    a_.put(pair.a, key);
    b_.put(pair.b, key);
    if (kWords == 1 || !error_.is_used()) {
      count_.put(~static_cast<std::uint64_t>(static_cast<std::int64_t>(pair.value)), key);
      return key;
    }
    sign_.put(pair.value < 0 ? 1 : 0, key);
    size_.put(~std::bit_cast<std::uint64_t>(std::abs(pair.value)), key);
    error_.put(std::bit_cast<std::uint64_t>(pair.error), key);
    return key;
  }

  // Each field goes after the last, in a new word if it would not fit.
  Field add_field(int bits);
  Field add_field_up_to(std::uint64_t most) {
    return add_field(static_cast<int>(std::bit_width(most | 1)));
  }

  Field order_;  // the score, or the place
  Field count_;
  Field a_;
  Field b_;
  Field sign_;
  Field size_;
  Field error_;
  std::uint32_t words_ = 0;
  int free_bits_ = 0;
};

}  // namespace crop::internal
