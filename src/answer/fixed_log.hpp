// Logarithms of counts in fixed point, with so many digits that sums of them may cancel.
#pragma once

#include <array>
#include <bit>
#include <cassert>
#include <cstdint>

// Logarithms are in units of 2^-98. Sums of them wrap around, so only a final sum needs to fit.
namespace crop::internal::fixed_log {

using Units = __uint128_t;

inline constexpr int kFractionBits = 98;
inline constexpr std::uint64_t kMostCount = 1 << 26;
inline constexpr std::uint64_t kError = 16;  // units

struct Step {
  Units log;  // of what the factor divides by
  std::uint64_t factor;
};

inline constexpr int kGuardBits = 14;

// ln(x / y) = 2 atanh((x - y) / (x + y)), with the guard bits. x - y is from 0 to 2^14.
constexpr Units log_of_ratio(std::uint64_t x, std::uint64_t y) {
  Units sum = 0;
  Units power = (Units{2} << (kFractionBits + kGuardBits)) * (x - y) / (x + y);
  for (unsigned exponent = 1; power != 0; exponent += 2) {
    sum += power / exponent;
    power = power * (x - y) / (x + y) * (x - y) / (x + y);
  }
  return sum;
}

constexpr std::array<Units, 27> doublings() {
  std::array<Units, 27> logs{};
  const Units of_two = log_of_ratio(2, 1);
  for (unsigned times = 0; times < logs.size(); ++times) logs[times] = times * of_two >> kGuardBits;
  return logs;
}

// Step i nearly divides by 1 + i / 2^place_bits, and by no more, with a factor of `factor_bits`.
template <std::size_t kCount>
constexpr std::array<Step, kCount> steps(int place_bits, int factor_bits) {
  std::array<Step, kCount> all{};
  const std::uint64_t one = std::uint64_t{1} << factor_bits;
  for (std::uint64_t at = 0; at < kCount; ++at) {
    const std::uint64_t divisor = (std::uint64_t{1} << place_bits) + at;
    const std::uint64_t factor = ((one << place_bits) + divisor - 1) / divisor;
    all[at] = {log_of_ratio(one, factor) >> kGuardBits, factor};
  }
  return all;
}

inline constexpr auto kDoublings = doublings();
inline constexpr auto kCoarse = steps<256>(8, 10);
inline constexpr auto kFine = steps<200>(15, 20);

// Two short factors from tables bring the count to within 2^-14 of a power of two, exactly.
// The rest is a series, whose terms after the second are so small that a double will do.
[[gnu::always_inline]] inline Units of(std::uint64_t count) {
  assert(count >= 1 && count <= kMostCount);
  // A double splits the count sooner than the instruction for its highest bit does.
  const auto bits = std::bit_cast<std::uint64_t>(static_cast<double>(static_cast<int>(count)));
  const std::uint64_t exponent = (bits >> 52) - 1023;
  std::uint64_t scaled = (bits >> (52 - 26) & (kMostCount - 1)) | kMostCount;
  const Step& coarse = kCoarse[(scaled >> (26 - 8)) - 256];
  scaled *= coarse.factor;
  const Step& fine = kFine[(scaled >> (36 - 15)) - (1 << 15)];
  const std::uint64_t excess = scaled * fine.factor - (std::uint64_t{1} << 56);
  const double z = static_cast<double>(static_cast<std::int64_t>(excess)) * 0x1p-56;
  const double tail = z * z * z * (1.0 / 3 - z * (1.0 / 4) + z * z * (1.0 / 5 - z * (1.0 / 6)));
  return kDoublings[exponent] + coarse.log + fine.log + (Units{excess} << (kFractionBits - 56)) -
         (Units{excess} * excess >> (2 * 56 + 1 - kFractionBits)) +
         static_cast<std::uint64_t>(static_cast<std::int64_t>(tail * 0x1p98));
}

}  // namespace crop::internal::fixed_log
