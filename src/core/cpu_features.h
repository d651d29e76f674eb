#pragma once

namespace powerlp {

// Whether both the processor and the operating system support AVX2 and FMA.
bool has_avx2();

}  // namespace powerlp
