#include "input/text/word_scan.hpp"

#include <algorithm>

#include "base/simd.hpp"
#include "input/text/lines.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "input/text/word_scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "input/text/block_bits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

struct Spaces {
  HWY_INLINE ByteMask operator()(Bytes bytes) const {
    return hn::Or(equals(bytes, ' '), within(bytes, '\t', '\r'));
  }
};

struct Digits {
  HWY_INLINE ByteMask operator()(Bytes bytes) const { return within(bytes, '0', '9'); }
};

// Lists WordScan::line_ends, a block at a time.
struct LineList {
  std::uint32_t* next;
  std::uint64_t carry = 0;

  HWY_INLINE void add(std::uint64_t line_ends, std::uint64_t word_ends, std::size_t words_before) {
    next = append_for_bits<3, 4>(line_ends & ~following(line_ends, carry), next,
                                 EntriesThrough{word_ends, words_before});
  }
};

void find_words(std::string_view strip, WordScan& scan) {
  std::array<std::uint32_t, WordScan::kCapacity> starts;
  std::uint32_t* const ends = scan.numbers.data();
  std::uint32_t* next_start = starts.data();
  std::uint32_t* next_end = ends;
  LineList lines{scan.line_ends.data()};
  std::uint64_t carry = 0;
  for (std::size_t at = 0; at < strip.size(); at += kBlock) {
    const char* block = strip.data() + at;
    const std::uint64_t valid = bits_in_text(strip.size() - at);
    const std::uint64_t letters = ~bits_of(block, Spaces()) & valid;
    const std::uint64_t after_letters = following(letters, carry);
    const std::uint64_t word_ends = after_letters & ~letters;
    lines.add(bits_of(block, LineEnds()) & valid, word_ends, next_end - ends);
    next_start = append_for_bits<12, 4>(letters & ~after_letters, next_start, Offset{at});
    next_end = append_for_bits<12, 4>(word_ends, next_end, Offset{at});
  }
  const auto count = static_cast<std::size_t>(next_end - ends);
  for (std::size_t i = 0; i < count; ++i) {
    scan.words[i] = {strip.data() + starts[i], ends[i] - starts[i]};
  }
  scan.count = count;
  scan.line_count = lines.next - scan.line_ends.data();
}

// The eight bytes that end with a word.
struct Tail {
  const char* block;
  HWY_INLINE std::uint64_t operator()(std::uint64_t bits) const {
    std::uint64_t tail = 0;
    std::memcpy(&tail, block + lowest_bit(bits) - sizeof tail, sizeof tail);
    return tail;
  }
};

using WideTag = hn::CappedTag<std::uint64_t, 8>;
using Wides = hn::Vec<WideTag>;

HWY_INLINE Wides reverse_bytes(Wides words) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(WideTag(), __builtin_bswap64(hn::GetLane(words)));
#else
  const hn::Repartition<std::uint8_t, WideTag> d;
  const auto order = hn::And(hn::Xor(hn::Iota(d, 0), hn::Set(d, 7)), hn::Set(d, 15));
  return hn::BitCast(WideTag(), hn::TableLookupBytes(hn::BitCast(d, words), order));
#endif
}

// From a digit in each byte, the ones first. Neighbours join: into pairs, fours and the number.
HWY_INLINE Wides join_digits(Wides digits) {
  const WideTag d;
#if HWY_TARGET == HWY_SCALAR
  const std::uint64_t ones = hn::GetLane(digits);
  const std::uint64_t pairs = (ones + 10 * (ones >> 8)) & 0x00FF00FF00FF00FF;
  const std::uint64_t fours = (pairs + 100 * (pairs >> 16)) & 0x0000FFFF0000FFFF;
  return hn::Set(d, fours + 10000 * (fours >> 32));
#else
  const hn::Repartition<std::uint16_t, WideTag> d16;
  const hn::Repartition<std::uint32_t, WideTag> d32;
  const auto pairs =
      hn::ShiftRight<8>(hn::Mul(hn::BitCast(d16, digits), hn::Set(d16, 1 << 8 | 10)));
  const auto fours = hn::BitCast(
      d, hn::ShiftRight<16>(hn::Mul(hn::BitCast(d32, pairs), hn::Set(d32, 1 << 16 | 100))));
  return hn::Add(fours,
                 hn::MulEven(hn::BitCast(d32, hn::ShiftRight<32>(fours)), hn::Set(d32, 10000)));
#endif
}

// Turns tails into numbers, and returns the largest. Nothing if one has eight digits.
HWY_INLINE std::optional<std::uint32_t> convert_tails(std::uint64_t* tails, WordScan& scan) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  const WideTag d;
  const hn::Rebind<std::uint32_t, WideTag> narrow;
  std::fill_n(tails + scan.count, hn::MaxLanes(d), 0);
  auto widest = hn::Zero(d);
  auto largest = hn::Zero(narrow);
  for (std::size_t i = 0, count = scan.count; i < count; i += hn::Lanes(d)) {
    const auto tail = reverse_bytes(hn::LoadU(d, tails + i));
    // Digits have bit 4 and spaces do not. The number is what lies below the lowest space.
    const auto spaces = hn::AndNot(hn::ShiftRight<4>(tail), hn::Set(d, kEachByte));
    const auto below = hn::AndNot(spaces, hn::Sub(spaces, hn::Set(d, 1)));
    const auto digits = hn::And(hn::And(tail, hn::Set(d, 0x0F * kEachByte)), below);
    const auto numbers = hn::TruncateTo(narrow, join_digits(digits));
    widest = hn::Or(widest, below);
    largest = hn::Max(largest, numbers);
    hn::StoreU(numbers, narrow, &scan.numbers[i]);
  }
  if (!hn::AllTrue(d, hn::Eq(hn::ShiftRight<63>(widest), hn::Zero(d)))) return std::nullopt;
  return hn::GetLane(hn::MaxOfLanes(narrow, largest));
}

std::optional<std::uint32_t> find_numbers(std::string_view strip, WordScan& scan) {
  std::array<std::uint64_t, WordScan::kCapacity> tails;
  std::uint64_t* next = tails.data();
  LineList lines{scan.line_ends.data()};
  std::uint64_t digit_carry = 0;
  std::uint64_t zero_carry = 0;
  for (std::size_t at = 0; at < strip.size(); at += kBlock) {
    const char* block = strip.data() + at;
    const std::uint64_t valid = bits_in_text(strip.size() - at);
    const std::uint64_t digits = bits_of(block, Digits()) & valid;
    const std::uint64_t after_digits = following(digits, digit_carry);
    const std::uint64_t first_zeros = bits_of(block, Equals{'0'}) & ~after_digits;
    const std::uint64_t others = ~(digits | bits_of(block, Spaces())) & valid;
    if ((others | (following(first_zeros, zero_carry) & digits)) != 0) return std::nullopt;
    const std::uint64_t word_ends = after_digits & ~digits;
    lines.add(bits_of(block, LineEnds()) & valid, word_ends, next - tails.data());
    next = append_for_bits<16, 8>(word_ends, next, Tail{block});
  }
  scan.count = next - tails.data();
  scan.line_count = lines.next - scan.line_ends.data();
  return convert_tails(tails.data(), scan);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::string_view first_strip(std::string_view text) {
  if (text.size() <= kStripBytes) return text;
  const auto* last = std::find_if(text.begin() + kStripBytes - 1, text.end(), is_space);
  return {text.begin(), last + 1};
}

void scan_words(std::string_view strip, WordScan& scan) {
  CROP_SIMD_DISPATCH(find_words)(strip, scan);
}

std::optional<std::uint32_t> scan_numbers(std::string_view strip, WordScan& scan) {
  return CROP_SIMD_DISPATCH(find_numbers)(strip, scan);
}

}  // namespace crop::internal
#endif
