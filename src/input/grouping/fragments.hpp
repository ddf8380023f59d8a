// The rows of a long table on their way to baskets. A fragment is a run of rows of one basket:
// a FragmentHeader, the basket's key, and the codes of its items.
// Where time, order, weights or values count, a Stamp stands before the items.
#pragma once

#include <endian.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>
#include <vector>

#include "base/plain_bytes.hpp"
#include "input/grouping/block_store.hpp"
#include "input/rows/instant.hpp"

namespace crop::internal {

// An item is read once, and kept as a code. Its first byte is kNumberCode, before three bytes of a
// number; or the size of the name that follows; or 0, before two bytes of that size.
inline constexpr std::size_t kCodedDigits = 7;
inline constexpr std::uint32_t kNumberCode = 0x80;
inline constexpr std::size_t kShortestCode = 2;  // with its name
inline constexpr std::size_t kLongestCode = 4;

struct CodedItem {
  std::uint32_t number;
  std::string_view name;  // empty for a number

  // kLongestCode bytes must be readable.
  static CodedItem take(std::string_view& codes) {
    std::string_view word(codes.data(), kLongestCode);
    const std::uint32_t code = le32toh(take_value<std::uint32_t>(word));
    const std::uint32_t first = code & 0xFF;
    if (first == kNumberCode) {
      codes.remove_prefix(kLongestCode);
      return {code >> 8, {}};
    }
    const std::string_view name(codes.data() + (first > 0 ? 1 : 3),
                                first > 0 ? first : code >> 8 & 0xFFFF);
    codes = {name.end(), codes.end()};
    return {UINT32_MAX, name};
  }
};

struct FragmentHeader {
  std::uint32_t hash;  // of the key
  std::uint32_t key_size;
  std::uint32_t items_size;

  std::size_t size() const { return sizeof(FragmentHeader) + key_size + items_size; }
};

// Most keys fit in two words, and comparing those is no call. A word after each must be readable.
inline bool is_same_key(std::string_view key, std::string_view other) {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  if (key.size() != other.size()) return false;
  if (key.size() > 2 * kWord) return key == other;
  const auto difference_at = [&](std::size_t offset) {
    return value_at<std::uint64_t>(key.data() + offset) ^
           value_at<std::uint64_t>(other.data() + offset);
  };
  if (key.size() > kWord) return (difference_at(0) | difference_at(key.size() - kWord)) == 0;
  return difference_at(0) << 8 * (kWord - key.size()) == 0;
}

// What is kept of a long table's rows beside their items.
struct LongForm {
  bool keeps_order = false;
  bool has_weights = false;
  bool has_values = false;
  bool in_pieces = false;
  std::optional<std::uint64_t> most_items = {};
  bool is_timed = false;  // rows have times
  Duration gap = 0;
  Duration within = 0;
  bool packs_times = false;   // they go on to the sink
  bool packs_places = false;  // and so does the place in the input
  bool cuts_pieces = false;
  bool has_groups = false;  // a key ends with a NUL and its group
  // These are known once all rows are dealt.
  bool has_rivals = false;    // some stamp has
  Instant start = kEarliest;  // earlier rows are dropped

  // One item beyond --max-basket is enough to have a basket skipped.
  bool is_too_many(std::uint64_t items) const { return most_items && items > *most_items; }
  // Whether the order of a basket's rows can change the answer.
  bool is_ordered() const { return keeps_order || gap != 0 || within != 0; }
  // Whether each packed item has more than its code.
  bool has_packed_details() const { return has_values || packs_times || packs_places; }
  // Whether a row's time is all that counts of it, so that rows of one time may come in any order.
  bool has_only_times() const {
    return is_timed && !(keeps_order || has_weights || has_values || packs_places);
  }
  bool is_stamped() const { return is_ordered() || has_weights || has_packed_details(); }
};

// What the rows of one fragment share.
struct Stamp {
  // The time and the cell of --order-column, if any, then the place in the input. No two are equal,
  // unless the form has only times: then there is no place.
  std::string_view rank;
  std::string_view rivals = {};  // see RowDetails
  double value = 0;
  std::uint64_t weight = 1;
  // Beside a weight or rivals, for the message if another row disagrees.
  std::uint32_t file = 0;
  std::string_view line = {};

  static constexpr std::size_t kPlaceBytes = 8;
  std::string_view place() const { return rank.substr(rank.size() - kPlaceBytes); }
  Instant time() const { return instant_in(rank); }
  std::size_t most_bytes() const {
    return sizeof(Stamp) + rank.size() + rivals.size() + line.size();
  }

  // Where a form has only times, most stamps are just this mark and the rank.
  static constexpr char kBare = 0;

  // Returns the end.
  char* store(char* to, const LongForm& form) const {
    const auto put = [&](auto number) { to = std::ranges::copy(bytes_of_value(number), to).out; };
    const auto put_text = [&](std::string_view text) {
      put(static_cast<std::uint16_t>(text.size()));
      to = std::copy(text.begin(), text.end(), to);
    };
    if (form.has_only_times()) *to++ = kBare + 1;
    put_text(rank);
    if (form.is_ordered()) put_text(rivals);
    if (form.has_values) put(value);
    if (form.has_weights || (form.is_ordered() && !rivals.empty())) {
      put(weight);
      put(file);
      put_text(line);
    }
    return to;
  }

  // Removes it from the front of a fragment's items.
  static Stamp take(std::string_view& items, const LongForm& form) {
    if (form.has_only_times() && take_value<char>(items) == kBare) {
      items.remove_prefix(sizeof(Instant));
      return {{items.data() - sizeof(Instant), sizeof(Instant)}};
    }
    const auto take_text = [&] {
      const auto size = take_value<std::uint16_t>(items);
      items.remove_prefix(size);
      return std::string_view(items.data() - size, size);
    };
    Stamp stamp{take_text()};
    if (form.is_ordered()) stamp.rivals = take_text();
    if (form.has_values) stamp.value = take_value<double>(items);
    if (form.has_weights || !stamp.rivals.empty()) {
      stamp.weight = take_value<std::uint64_t>(items);
      stamp.file = take_value<std::uint32_t>(items);
      stamp.line = take_text();
    }
    return stamp;
  }
};

class Fragment {
 public:
  explicit Fragment(const char* bytes) : bytes_(bytes) {
    std::memcpy(&header_, bytes, sizeof header_);
  }

  std::uint32_t hash() const { return header_.hash; }
  std::string_view bytes() const { return {bytes_, header_.size()}; }
  std::string_view key() const { return {bytes_ + sizeof header_, header_.key_size}; }
  std::string_view items() const { return {key().end(), header_.items_size}; }

 private:
  const char* bytes_;
  FragmentHeader header_{};
};

// All the fragments whose hashes lie in one range.
struct Partition {
  std::vector<Chain> chains;
  std::uint64_t size = 0;
  std::uint32_t lowest_hash = UINT32_MAX;
  std::uint32_t highest_hash = 0;
};

// Deals fragments out to partitions by `bits` bits of their hashes, from bit `shift` upwards.
class Dealer {
 public:
  static constexpr unsigned kUsualBits = 6;

  Dealer(BlockStore& store, unsigned shift, unsigned bits) : shift_(shift) {
    hands_.reserve(std::size_t{1} << bits);
    while (hands_.size() < std::size_t{1} << bits) hands_.push_back({ChainWriter(store)});
  }

  // The fragment must lie in a LazyArray.
  void deal(Fragment fragment) {
    Hand& hand = hands_[fragment.hash() >> shift_ & (hands_.size() - 1)];
    hand.lowest_hash = std::min(hand.lowest_hash, fragment.hash());
    hand.highest_hash = std::max(hand.highest_hash, fragment.hash());
    hand.writer.append_short(fragment.bytes());
  }

  // Adds what was dealt to `partitions`. The dealer is spent after this.
  void finish(std::vector<Partition>& partitions) {
    partitions.resize(hands_.size());
    for (std::size_t i = 0; i < hands_.size(); ++i) {
      Partition& partition = partitions[i];
      partition.size += partition.chains.emplace_back(hands_[i].writer.finish()).size;
      partition.lowest_hash = std::min(partition.lowest_hash, hands_[i].lowest_hash);
      partition.highest_hash = std::max(partition.highest_hash, hands_[i].highest_hash);
    }
  }

 private:
  struct Hand {
    ChainWriter writer;
    std::uint32_t lowest_hash = UINT32_MAX;
    std::uint32_t highest_hash = 0;
  };

  unsigned shift_;
  std::vector<Hand> hands_;
};

}  // namespace crop::internal
