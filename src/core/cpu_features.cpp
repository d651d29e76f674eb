#include "core/cpu_features.h"

#if defined(_MSC_VER) && defined(_M_X64)
#include <immintrin.h>
#include <intrin.h>
#endif

namespace powerlp {

bool has_avx2() {
#if defined(_MSC_VER) && defined(_M_X64)
  constexpr int kFmaOsxsaveAvx = (1 << 12) | (1 << 27) | (1 << 28);  // leaf 1, ECX
  constexpr int kAvx2 = 1 << 5;                                      // leaf 7, EBX
  constexpr unsigned kVectorStateSaved = 6;                          // XCR0
  int registers[4];
  __cpuid(registers, 0);
  if (registers[0] < 7) return false;
  __cpuid(registers, 1);
  if ((registers[2] & kFmaOsxsaveAvx) != kFmaOsxsaveAvx) return false;
  if ((_xgetbv(0) & kVectorStateSaved) != kVectorStateSaved) return false;
  __cpuidex(registers, 7, 0);
  return (registers[1] & kAvx2) != 0;
#elif defined(__x86_64__)
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
  return false;
#endif
}

}  // namespace powerlp
