// Whole numbers to text and back. Reports of millions of rows are mostly these.
#pragma once

#include <endian.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdint>
#include <cstring>

#include "base/plain_bytes.hpp"

namespace crop::internal {

// Returns the end of the digits. `out` has room for them, and for eight bytes at least.
inline char* put_decimal(std::uint64_t number, char* out) {
  constexpr std::size_t kMostDigits = 20;
  if (number >= 100'000'000) [[unlikely]] {
    return std::to_chars(out, out + kMostDigits, number).ptr;
  }
  // The lanes of one word are halved three times, from four digits each to one. A branch on the
  // number's length would be mispredicted.
  std::uint64_t lanes = number / 10000 | number % 10000 << 32;
  std::uint64_t high = lanes * 10486 >> 20 & 0x0000'007F'0000'007F;
  lanes = high | (lanes - 100 * high) << 16;
  high = lanes * 103 >> 10 & 0x000F'000F'000F'000F;
  lanes = high | (lanes - 10 * high) << 8;
  const int zeros = std::countr_zero(lanes | std::uint64_t{1} << 56) / 8;
  const std::uint64_t text = htole64((lanes + 0x3030'3030'3030'3030) >> 8 * zeros);
  std::memcpy(out, &text, sizeof text);
  return out + sizeof text - zeros;
}

struct Digits {
  std::uint64_t value;
  int count;
};

// The digits among the first eight bytes, with no branch: lengths vary too much to be predicted.
inline Digits leading_digits(const char* text, std::size_t most = 8) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  auto bytes = value_at<std::uint64_t>(text);
  bytes = le64toh(bytes) ^ '0' * kEachByte;
  const std::uint64_t above_nine = ((bytes + (0x80 - 10) * kEachByte) | bytes) & 0x80 * kEachByte;
  const int count = static_cast<int>(std::min<std::size_t>(std::countr_zero(above_nine) / 8, most));
  bytes <<= (64 - 8 * count) % 64;
  bytes = (bytes * 10 + (bytes >> 8)) & 0x00FF00FF00FF00FF;
  bytes = (bytes * 100 + (bytes >> 16)) & 0x0000FFFF0000FFFF;
  return {(bytes * 10000 + (bytes >> 32)) & 0xFFFFFFFF, count};
}

}  // namespace crop::internal
