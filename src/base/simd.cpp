#include "base/simd.hpp"

#include <array>

namespace crop::internal {
namespace {

SimdTarget& chosen_target() {
  static SimdTarget target = supported_simd_targets().back();
  return target;
}

}  // namespace

std::vector<SimdTarget> supported_simd_targets() {
  std::vector<SimdTarget> targets{SimdTarget::kBaseline};
#if defined(__x86_64__)
  // Each list is what Highway compiles that target for.
  const bool sse4 = __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("popcnt") &&
                    __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("aes");
  const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd");
  if (sse4) targets.push_back(SimdTarget::kSse4);
  if (avx2) targets.push_back(SimdTarget::kAvx2);
  if (avx512) targets.push_back(SimdTarget::kAvx512);
#endif
  return targets;
}

std::string_view name_of(SimdTarget target) {
  static constexpr std::array<std::string_view, 4> kNames{"baseline", "SSE4", "AVX2", "AVX-512"};
  return kNames.at(static_cast<std::size_t>(target));
}

SimdTarget simd_target() { return chosen_target(); }

void use_simd_target(SimdTarget target) { chosen_target() = target; }

}  // namespace crop::internal
