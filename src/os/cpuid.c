#include "os/cpuid.h"

#include <cpuid.h>

enum { XCR0_XMM = 1 << 1, XCR0_YMM = 1 << 2, XCR0_MASKS_AND_ZMM = 7 << 5 };

/*
 * What each instruction set adds to the one before: all that -march=x86-64-v2, -v3 and -v4 let a compiler use.
 * Virtual machines can hide any single feature, and a missing LZCNT does not even trap: it runs as BSR.
 */
static const struct cpuid_features additions[ISA_COUNT] = {
    [ISA_SSE4] = {.leaf_1_ecx = bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_CMPXCHG16B,
                  .leaf_80000001_ecx = bit_LAHF_LM},
    [ISA_AVX2] = {.leaf_1_ecx = bit_AVX | bit_FMA | bit_F16C | bit_MOVBE | bit_XSAVE | bit_OSXSAVE,
                  .leaf_7_ebx = bit_AVX2 | bit_BMI | bit_BMI2,
                  .leaf_80000001_ecx = bit_LZCNT,
                  .xcr0 = XCR0_XMM | XCR0_YMM},
    [ISA_AVX512] = {.leaf_7_ebx = bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL,
                    .xcr0 = XCR0_MASKS_AND_ZMM},
};

struct cpuid_features cpuid_read(void)
{
    struct cpuid_features features = {0};
    unsigned eax, ebx, ecx, edx;
    if (__get_cpuid(1, &eax, &ebx, &ecx, &edx))
        features.leaf_1_ecx = ecx;
    if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx)) {
        features.leaf_7_ebx = ebx;
        features.has_vnni = ecx & bit_AVX512VNNI;
    }
    if (__get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx))
        features.leaf_80000001_ecx = ecx;
    if (features.leaf_1_ecx & bit_OSXSAVE)
        __asm__ volatile("xgetbv" : "=a"(features.xcr0), "=d"(edx) : "c"(0));
    return features;
}

static bool has_all(struct cpuid_features present, struct cpuid_features wanted)
{
    return !(wanted.leaf_1_ecx & ~present.leaf_1_ecx) && !(wanted.leaf_7_ebx & ~present.leaf_7_ebx) &&
           !(wanted.leaf_80000001_ecx & ~present.leaf_80000001_ecx) && !(wanted.xcr0 & ~present.xcr0);
}

enum isa cpuid_best_isa(struct cpuid_features features)
{
    enum isa best = ISA_NONE;
    while (best < ISA_MOST && has_all(features, additions[best + 1]))
        best++;
    return best;
}
