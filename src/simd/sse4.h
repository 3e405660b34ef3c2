/*
 * The operations on one register of SSE4.2. It has no FMA and no half floats, so those are done in software, with the
 * same bits. src/jit/llvm/soft_float.c does the same in generated code. Include simd.h, not this file.
 */
#pragma once

#include <nmmintrin.h>

#include "simd/types.h"

static ALWAYS_INLINE f32x4 f32x4_min(f32x4 a, f32x4 b)
{
    return _mm_min_ps(a, b);
}

static ALWAYS_INLINE f32x4 f32x4_max(f32x4 a, f32x4 b)
{
    return _mm_max_ps(a, b);
}

/*
 * The product of two floats is exact as a double, and Knuth's two-sum recovers the error of adding to it. A sum that is
 * inexact is then rounded to odd: cut off towards zero, with its last bit set. That keeps it off the ties of the second
 * rounding, which so gives what a single one would. An infinite sum has a NaN for its error, and stays as it is.
 */
static ALWAYS_INLINE f64x2 sse4_fma_to_odd(f64x2 a, f64x2 b, f64x2 addend)
{
    f64x2 product = a * b;
    f64x2 sum = product + addend;
    f64x2 added = sum - product;
    f64x2 error = (product - (sum - added)) + (addend - added);
    u64x2 is_inexact = (u64x2)((f64x2)((u64x2)error & INT64_MAX) > 0) >> 63;
    u64x2 went_outwards = ((u64x2)error ^ (u64x2)sum) >> 63 & is_inexact;
    return (f64x2)(((u64x2)sum - went_outwards) | is_inexact);
}

static ALWAYS_INLINE f32x4 f32x4_fma(f32x4 a, f32x4 b, f32x4 addend)
{
    f64x2 low = sse4_fma_to_odd(_mm_cvtps_pd(a), _mm_cvtps_pd(b), _mm_cvtps_pd(addend));
    f64x2 high = sse4_fma_to_odd(_mm_cvtps_pd(_mm_movehl_ps(a, a)), _mm_cvtps_pd(_mm_movehl_ps(b, b)),
                                 _mm_cvtps_pd(_mm_movehl_ps(addend, addend)));
    return _mm_movelh_ps(_mm_cvtpd_ps(low), _mm_cvtpd_ps(high));
}

static ALWAYS_INLINE float simd_fma(float a, float b, float addend)
{
    return (float)sse4_fma_to_odd((f64x2){a}, (f64x2){b}, (f64x2){addend})[0];
}

static ALWAYS_INLINE f32x4 f32x4_sqrt(f32x4 value)
{
    return _mm_sqrt_ps(value);
}

static ALWAYS_INLINE i32x4 f32x4_round(f32x4 value)
{
    return (i32x4)_mm_cvtps_epi32(value);
}

static ALWAYS_INLINE i32x4 f64x2_round_within(f64x2 low_lanes, f64x2 high_lanes, int32_t low, int32_t high)
{
    __m128d least = _mm_set1_pd(low), most = _mm_set1_pd(high);
    return (i32x4)_mm_unpacklo_epi64(_mm_cvtpd_epi32(_mm_min_pd(_mm_max_pd(low_lanes, least), most)),
                                     _mm_cvtpd_epi32(_mm_min_pd(_mm_max_pd(high_lanes, least), most)));
}

static ALWAYS_INLINE i32x4 i32x4_min(i32x4 a, i32x4 b)
{
    return (i32x4)_mm_min_epi32((__m128i)a, (__m128i)b);
}

static ALWAYS_INLINE i32x4 i32x4_max(i32x4 a, i32x4 b)
{
    return (i32x4)_mm_max_epi32((__m128i)a, (__m128i)b);
}

static ALWAYS_INLINE u32x4 u32x4_min(u32x4 a, u32x4 b)
{
    return (u32x4)_mm_min_epu32((__m128i)a, (__m128i)b);
}

static ALWAYS_INLINE i32x4 i32x4_select(i32x4 mask, i32x4 if_set, i32x4 if_clear)
{
    return (i32x4)_mm_blendv_ps((__m128)if_clear, (__m128)if_set, (__m128)mask);
}

/* What the biases of the two exponents differ by, in a float's place; and a half's special patterns. */
enum { SSE4_HALF_BIAS = (127 - 15) << 23, SSE4_HALF_INFINITY = 0x7c00, SSE4_HALF_QUIET = 0x200 };

/* A denormal is a count of 2^-24. A NaN keeps its payload and becomes quiet, as with F16C. */
static ALWAYS_INLINE f32x4 f32x4_from_halves(u16x4 halves)
{
    i32x4 bits = __builtin_convertvector(halves, i32x4);
    i32x4 magnitude = bits & INT16_MAX;
    i32x4 wide = (magnitude << 13) + SSE4_HALF_BIAS + ((magnitude >= SSE4_HALF_INFINITY) & SSE4_HALF_BIAS);
    wide |= (magnitude > SSE4_HALF_INFINITY) & (SSE4_HALF_QUIET << 13);
    wide = i32x4_select(magnitude < 1 << 10, (i32x4)(__builtin_convertvector(magnitude, f32x4) * 0x1p-24F), wide);
    return (f32x4)((u32x4)wide | (u32x4)(bits ^ magnitude) << 16);
}

/* The last bit of 0.5 is worth 2^-24, so adding it rounds a denormal. Others round to even by adding to their bits. */
static ALWAYS_INLINE u16x4 f32x4_to_halves(f32x4 value)
{
    const int32_t infinity = 0x7f800000, one_half = 0x3f000000;
    i32x4 magnitude = (i32x4)value & INT32_MAX;
    i32x4 normal = (magnitude - SSE4_HALF_BIAS + 0xfff + (magnitude >> 13 & 1)) >> 13;
    i32x4 half = i32x4_min(normal, (i32x4){0} + SSE4_HALF_INFINITY);
    half = i32x4_select(magnitude < SSE4_HALF_BIAS + (1 << 23), (i32x4)((f32x4)magnitude + 0.5F) - one_half, half);
    half |= (magnitude > infinity) & (SSE4_HALF_QUIET | (magnitude >> 13 & 0x3ff));
    return __builtin_convertvector(half | ((i32x4)value >> 16 & 0x8000), u16x4);
}

static ALWAYS_INLINE uint32_t i32x4_sign_bits(i32x4 value)
{
    return (uint32_t)_mm_movemask_ps((__m128)value);
}

static ALWAYS_INLINE uint32_t i32x4_sign_bits_of_two(i32x4 low, i32x4 high)
{
    return i32x4_sign_bits(low) | i32x4_sign_bits(high) << 4;
}

static ALWAYS_INLINE u16x8 u16x8_saturate(i32x4 low, i32x4 high)
{
    return (u16x8)_mm_packus_epi32((__m128i)low, (__m128i)high);
}

static ALWAYS_INLINE u8x16 u8x16_saturate(u16x8 low, u16x8 high)
{
    return (u8x16)_mm_packus_epi16((__m128i)low, (__m128i)high);
}

static ALWAYS_INLINE u8x16 u8x16_shuffle(u8x16 bytes, u8x16 order)
{
    return (u8x16)_mm_shuffle_epi8((__m128i)bytes, (__m128i)order);
}

/* The shift moves bit 4 of each index, which names the register, to where the blend looks. */
static ALWAYS_INLINE u8x16 u8x16_shuffle_two(u8x16 low, u8x16 high, u8x16 order)
{
    return (u8x16)_mm_blendv_epi8((__m128i)u8x16_shuffle(low, order), (__m128i)u8x16_shuffle(high, order),
                                  _mm_slli_epi16((__m128i)order, 3));
}

static ALWAYS_INLINE u16x8 u8x16_add_pairs(u8x16 bytes)
{
    return (u16x8)_mm_maddubs_epi16((__m128i)bytes, _mm_set1_epi8(1));
}

static ALWAYS_INLINE uint64_t simd_read_cycle_counter(void)
{
    return __builtin_ia32_rdtsc();
}
