// Whole numbers as text. Reports of millions of rows are mostly these.
#pragma once

#include <endian.h>

#include <bit>
#include <charconv>
#include <cstdint>
#include <cstring>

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

}  // namespace crop::internal
