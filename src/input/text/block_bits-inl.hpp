// Text as masks with a bit for each byte of a block, and the ways from masks back to lists.
// Highway compiles this once for each target, hence its kind of include guard.
#if defined(CROP_INPUT_BLOCK_BITS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CROP_INPUT_BLOCK_BITS_INL
#undef CROP_INPUT_BLOCK_BITS_INL
#else
#define CROP_INPUT_BLOCK_BITS_INL
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

inline constexpr std::size_t kBlock = 64;

// Signed, as x86 compares signed bytes in one instruction.
using ByteTag = hn::CappedTag<std::int8_t, kBlock>;
using Bytes = hn::Vec<ByteTag>;
using ByteMask = hn::Mask<ByteTag>;

HWY_INLINE ByteMask equals(Bytes bytes, char value) {
  return hn::Eq(bytes, hn::Set(ByteTag(), static_cast<std::int8_t>(value)));
}

// Moves the range to the bottom of the signed bytes, so that one comparison tests both its ends.
HWY_INLINE ByteMask within(Bytes bytes, char first, char last) {
  const ByteTag d;
  return hn::Lt(hn::Add(bytes, hn::Set(d, static_cast<std::int8_t>(0x80 - first))),
                hn::Set(d, static_cast<std::int8_t>(last - first - 0x7F)));
}

struct LineEnds {
  HWY_INLINE ByteMask operator()(Bytes bytes) const {
    return hn::Or(equals(bytes, '\n'), equals(bytes, '\r'));
  }
};

struct Equals {
  char value;
  HWY_INLINE ByteMask operator()(Bytes bytes) const { return equals(bytes, value); }
};

template <class Test>
HWY_INLINE std::uint64_t bits_of(const char* block, Test test) {
  const ByteTag d;
  std::uint64_t bits = 0;
  for (std::size_t at = 0; at < kBlock; at += hn::Lanes(d)) {
    std::uint64_t part = 0;
    hn::StoreMaskBits(d, test(hn::LoadU(d, reinterpret_cast<const std::int8_t*>(block + at))),
                      reinterpret_cast<std::uint8_t*>(&part));
    bits |= part << at;
  }
  return bits;
}

// The bits of a block that has `left` bytes or more to the end of the text.
HWY_INLINE std::uint64_t bits_in_text(std::size_t left) {
  return left >= kBlock ? ~std::uint64_t{0} : (std::uint64_t{1} << left) - 1;
}

// Each bit moved to the next byte, with `carry` from the previous block and for the next.
HWY_INLINE std::uint64_t following(std::uint64_t bits, std::uint64_t& carry) {
  const std::uint64_t moved = bits << 1 | carry;
  carry = bits >> (kBlock - 1);
  return moved;
}

// 63 or 64 where there is none.
HWY_INLINE std::size_t lowest_bit(std::uint64_t bits) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  return _tzcnt_u64(bits);
#else
  return hwy::Num0BitsBelowLS1Bit_Nonzero64(bits | std::uint64_t{1} << (kBlock - 1));
#endif
}

// Appends make(bits), make(bits without the lowest) and so on. Writing a fixed number of entries,
// some of them rubbish past the returned end, is cheaper than a branch that misses.
template <std::size_t kAlways, std::size_t kStep, class T, class Make>
HWY_INLINE T* append_for_bits(std::uint64_t bits, T* out, Make make) {
  T* const end = out + hwy::PopCount(bits);
#pragma GCC unroll 16
  for (std::size_t i = 0; i < kAlways; ++i, bits &= bits - 1) out[i] = make(bits);
  for (out += kAlways; bits != 0; out += kStep) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < kStep; ++i, bits &= bits - 1) out[i] = make(bits);
  }
  return end;
}

struct Offset {
  std::size_t block;
  HWY_INLINE std::uint32_t operator()(std::uint64_t bits) const {
    return static_cast<std::uint32_t>(block + lowest_bit(bits));
  }
};

// How many entries the text has up to and including a bit.
struct EntriesThrough {
  std::uint64_t entries;
  std::size_t before_block;
  HWY_INLINE std::uint32_t operator()(std::uint64_t bits) const {
    return static_cast<std::uint32_t>(before_block + hwy::PopCount(entries & (bits ^ (bits - 1))));
  }
};

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
