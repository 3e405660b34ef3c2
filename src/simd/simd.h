/*
 * The one vector layer for C code. Each instruction set has a file of the operations that need intrinsics, and what can
 * be built from those is here. Every operation gives the same bits at every width and on every CPU, except for which
 * NaN its arithmetic makes.
 *
 *     x86.h     AVX2 and AVX-512; it says what the operations that are not listed below mean
 *     pairs.h   the same from pairs of 128-bit registers, on sse4.h or neon.h
 *
 * The widths x4, x8 and xN all have these:
 *
 *     all(x)                  x in every lane
 *     min(a, b), max(a, b)    for floats, b if either is a NaN
 *     clamp(x, low, high)     for floats, a NaN gives `low`
 *     select(mask, a, b)      a where the mask of a comparison is set, else b
 *     f32 abs(x)
 *     f32 fma(a, b, c)        a * b + c, rounded once
 *     f32 round(x)            to the nearest integer, ties to even; INT32_MIN if it does not fit
 *     f32 from_integers(x)
 *     f32 cross_product(a, b, c, d)   a * b - c * d, with the exact sign
 *     i32 sign_bits(x)        a bit for each negative lane
 */
#pragma once

#ifdef __AVX2__
#include "simd/x86.h"
#else
#include "simd/pairs.h"
#endif

/*
 * The cross product uses Kahan's method: the second FMA recovers the rounding error of c * d. The result is within 2
 * units in the last place, so its sign is exact, and it is 0 only if the exact value is.
 */
#define SIMD_DEFINE_WIDTH(F32, I32)                                            \
    static ALWAYS_INLINE F32 F32##_select(I32 mask, F32 if_set, F32 if_clear)  \
    {                                                                          \
        return (F32)I32##_select(mask, (I32)if_set, (I32)if_clear);            \
    }                                                                          \
    static ALWAYS_INLINE F32 F32##_clamp(F32 value, float low, float high)     \
    {                                                                          \
        return F32##_min(F32##_max(value, F32##_all(low)), F32##_all(high));   \
    }                                                                          \
    static ALWAYS_INLINE F32 F32##_abs(F32 value)                              \
    {                                                                          \
        return (F32)((I32)value & INT32_MAX);                                  \
    }                                                                          \
    static ALWAYS_INLINE F32 F32##_from_integers(I32 value)                    \
    {                                                                          \
        return __builtin_convertvector(value, F32);                            \
    }                                                                          \
    static ALWAYS_INLINE F32 F32##_cross_product(F32 a, F32 b, F32 c, F32 d)   \
    {                                                                          \
        F32 rounded = c * d;                                                   \
        return F32##_fma(a, b, -rounded) + F32##_fma(-c, d, rounded);          \
    }                                                                          \
    static ALWAYS_INLINE I32 I32##_clamp(I32 value, int32_t low, int32_t high) \
    {                                                                          \
        return I32##_min(I32##_max(value, I32##_all(low)), I32##_all(high));   \
    }

SIMD_DEFINE_WIDTH(f32x4, i32x4)
SIMD_DEFINE_WIDTH(f32x8, i32x8)
SIMD_DEFINE_WIDTH(f32xN, i32xN)

static ALWAYS_INLINE i32xN i32xN_lane_numbers(void)
{
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    i32xN lanes;
    memcpy(&lanes, numbers, sizeof lanes);
    return lanes;
}

/* Keeps a loop from being vectorised on arm64, where LLVM 19 would round 64-bit integers twice on their way to floats.
 */
static ALWAYS_INLINE float simd_keep_scalar(float value)
{
#ifdef __aarch64__
    __asm__ volatile("" : "+w"(value));
#endif
    return value;
}

/* A mask with lane i set if bit i is. */
static ALWAYS_INLINE i32x4 i32x4_mask_from_bits(uint32_t bits)
{
    const i32x4 lane_bits = {1, 2, 4, 8};
    return (i32x4_all((int32_t)bits) & lane_bits) == lane_bits;
}

/* The least of the lanes, none of which may be a NaN. */
static ALWAYS_INLINE float f32x4_least(f32x4 value)
{
    value = f32x4_min(value, __builtin_shufflevector(value, value, 2, 3, 0, 1));
    return f32x4_min(value, __builtin_shufflevector(value, value, 1, 0, 3, 2))[0];
}

static ALWAYS_INLINE float f32x8_least(f32x8 value)
{
    return f32x4_least(f32x4_min(f32x8_low(value), f32x8_high(value)));
}
