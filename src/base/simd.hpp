// Chooses at run time among the versions of a kernel that Highway compiled.
//
// Highway's own dispatch lives in its shared library, which in version 1.0.3 spends 5 ms on
// calibrating a timer when it is loaded: as long as crop takes for a whole small file.
//
// A kernel's source includes this header, then hwy/foreach_target.h and hwy/highway.h, and its
// plain front function calls CROP_SIMD_DISPATCH(kernel)(arguments).
#pragma once

#include <string_view>
#include <vector>

#if defined(__x86_64__)
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_EMU128 | HWY_SCALAR))
#define CROP_SIMD_DISPATCH(kernel)                                                    \
  ::crop::internal::choose_kernel<decltype(&HWY_STATIC_DISPATCH(kernel))>(            \
      &HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_SSE4(kernel), HWY_CHOOSE_AVX2(kernel), \
      HWY_CHOOSE_AVX3(kernel))
#else
#define HWY_COMPILE_ONLY_STATIC
#define CROP_SIMD_DISPATCH(kernel) HWY_STATIC_DISPATCH(kernel)
#endif

namespace crop::internal {

enum class SimdTarget { kBaseline, kSse4, kAvx2, kAvx512 };

// The targets that this processor runs, the best last.
std::vector<SimdTarget> supported_simd_targets();
std::string_view name_of(SimdTarget target);

// The best supported target, unless a test or a benchmark has chosen another.
SimdTarget simd_target();
void use_simd_target(SimdTarget target);

// A version is null where the compiler left it out.
template <class Kernel>
Kernel choose_kernel(Kernel baseline, Kernel sse4, Kernel avx2, Kernel avx512) {
  const SimdTarget target = simd_target();
  if (target >= SimdTarget::kAvx512 && avx512 != nullptr) return avx512;
  if (target >= SimdTarget::kAvx2 && avx2 != nullptr) return avx2;
  if (target >= SimdTarget::kSse4 && sse4 != nullptr) return sse4;
  return baseline;
}

}  // namespace crop::internal
