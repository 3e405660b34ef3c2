#include "simd/isa.h"

#if defined __aarch64__
const enum isa simd_isa = ISA_NEON;
#elif defined __AVX2__
const enum isa simd_isa = ISA_AVX2;
#else
const enum isa simd_isa = ISA_SSE4;
#endif
