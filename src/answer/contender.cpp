#include "answer/contender.hpp"

#include <endian.h>

#include <bit>
#include <cstdint>
#include <cstring>

#include "items/item.hpp"

namespace crop::internal {
namespace {

// A value starts with these flags. Most rows have a tight count that is also their score, and
// store that one number and their items.
enum Flag : unsigned {
  kCertain = 1,
  kSettled = 2,
  kHasUpper = 4,
  kHasValue = 8,
  kValueIsLower = 16,
  kHasTotals = 32,
  kHasScore = 64,
};

// Covers all of a record but the text of its items, each byte of which may stand three times in it.
constexpr std::size_t kFixedRoom = 256;
constexpr std::size_t kRoomPerItemByte = 3;

template <class T>
void put(const T& value, char*& out) {
  std::memcpy(out, &value, sizeof value);
  out += sizeof value;
}

template <class T>
T take(const char*& in) {
  T value{};
  std::memcpy(&value, in, sizeof value);
  in += sizeof value;
  return value;
}

void put_text(std::string_view text, char*& out) { out += text.copy(out, text.size()); }

// Larger numbers come first. Seven bits go in a byte and trailing zeros are left out, so a count
// takes three or four bytes, and leaves most of the sorter's prefix to the items.
void put_descending(double number, char*& out) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63;
  const auto size = std::bit_cast<std::uint64_t>(std::abs(number));
  std::uint64_t bits = number < 0 ? kSign - size : kSign + size;
  do {
    const std::uint64_t digit = bits >> 57;
    bits <<= 7;
    *out++ = static_cast<char>(~(digit << 1 | (bits != 0 ? 1 : 0)));
  } while (bits != 0);
}

void put_descending(Bounds bounds, char*& out) {
  put_descending(bounds.lower, out);
  *out++ = bounds.tight() ? 1 : 0;
  if (!bounds.tight()) put_descending(bounds.upper, out);
}

// The length of the item's prefix, its bytes, and the whole key only where they leave a doubt.
void put_item_key(std::string_view item, char*& out) {
  const std::uint64_t prefix = order_prefix(item);
  const int zeros = std::countl_zero(prefix | 1) / 8;
  *out++ = static_cast<char>(8 - zeros);
  put(htobe64(prefix << 8 * zeros), out);
  out -= zeros;
  if ((prefix & kVaguePrefix) == 0) return;
  thread_local std::string whole;
  whole.clear();
  append_sort_key(item, whole);
  put_text(whole, out);
}

void put_value(const Contender& contender, char*& out) {
  const Row& row = contender.row;
  char& flags_byte = *out++;
  unsigned flags = (row.certain ? kCertain : 0U) | (contender.settled ? kSettled : 0U);
  const auto put_if = [&](bool needed, Flag flag, const auto&... fields) {
    if (!needed) return;
    flags |= flag;
    (put(fields, out), ...);
  };
  put(row.count.lower, out);
  put_if(!row.count.tight(), kHasUpper, row.count.upper);
  put_if(row.value == row.count.lower, kValueIsLower);
  put_if(row.value != row.count.lower && row.value != 0, kHasValue, row.value);
  put_if(row.total_a != Bounds{} || row.total_b != Bounds{}, kHasTotals, row.total_a, row.total_b);
  put_if(contender.score != row.count, kHasScore, contender.score);
  flags_byte = static_cast<char>(flags);
  static_assert(kMaxItemLength <= UINT16_MAX);
  put(static_cast<std::uint16_t>(row.item_a.size()), out);
  put_text(row.item_a, out);
  put_text(row.item_b, out);
}

}  // namespace

Contender Contender::at_best() const {
  const double most = row.count.largest();
  return {{row.item_a, row.item_b, {most, most}, most, {}, {}, false}, {score.upper, score.upper}};
}

Record ContenderEncoder::encode(const Contender& contender) {
  const Row& row = contender.row;
  const std::size_t room = kFixedRoom + kRoomPerItemByte * (row.item_a.size() + row.item_b.size());
  if (buffer_.size() < room) buffer_.resize(room);
  char* const key = buffer_.data();
  char* out = key;
  if (layout_.by_first_item) put_item_key(row.item_a, out);
  put_descending(contender.score, out);
  if (layout_.then_count) {
    const Bounds count = layout_.count_is_value ? Bounds{row.value, row.value} : row.count;
    put_descending(count.magnitude(), out);
  }
  if (!layout_.by_first_item) put_item_key(row.item_a, out);
  put_item_key(row.item_b, out);
  char* const value = out;
  put_value(contender, out);
  return {{key, value}, {value, out}};
}

Contender decode_contender(const Record& record) {
  const char* in = record.value.data();
  const auto flags = take<std::uint8_t>(in);
  const auto has = [flags](Flag flag) { return (flags & flag) != 0; };
  const auto take_or = [&](Flag flag, double otherwise) {
    return has(flag) ? take<double>(in) : otherwise;
  };
  const auto lower = take<double>(in);
  const double upper = take_or(kHasUpper, lower);
  const double value = take_or(kHasValue, has(kValueIsLower) ? lower : 0);
  const Bounds total_a{take_or(kHasTotals, 0), take_or(kHasTotals, 0)};
  const Bounds total_b{take_or(kHasTotals, 0), take_or(kHasTotals, 0)};
  const Bounds score{take_or(kHasScore, lower), take_or(kHasScore, upper)};
  const auto a_size = take<std::uint16_t>(in);
  const std::string_view item_a(in, a_size);
  const std::string_view item_b(in + a_size, record.value.data() + record.value.size());
  return {{item_a, item_b, {lower, upper}, value, total_a, total_b, has(kCertain)},
          score,
          has(kSettled)};
}

}  // namespace crop::internal
