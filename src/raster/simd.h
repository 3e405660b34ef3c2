/* Vectors as wide as the instruction set that this file is built for, and the few operations that C has no sign for. */
#pragma once

#include <immintrin.h>

#include "util/macros.h"

#ifdef __AVX512F__
#define LANES 16
#define FOR_ISA(name) name##_avx512
#define INTRINSIC(name) _mm512_##name
typedef __m512i native_ints;
typedef __m512d native_pairs;
#else
#define LANES 8
#define FOR_ISA(name) name##_avx2
#define INTRINSIC(name) _mm256_##name
typedef __m256i native_ints;
typedef __m256d native_pairs;
#endif

/* A comparison gives -1 or 0 in each lane. */
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t uints __attribute__((vector_size(4 * LANES)));
typedef float floats __attribute__((vector_size(4 * LANES)));

static ALWAYS_INLINE ints lane_numbers(void)
{
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    ints lanes;
    memcpy(&lanes, numbers, sizeof lanes);
    return lanes;
}

static ALWAYS_INLINE ints all_ints(int32_t value)
{
    return (ints)INTRINSIC(set1_epi32)(value);
}

static ALWAYS_INLINE floats all_floats(float value)
{
    return INTRINSIC(set1_ps)(value);
}

static ALWAYS_INLINE ints min_ints(ints a, ints b)
{
    return (ints)INTRINSIC(min_epi32)((native_ints)a, (native_ints)b);
}

static ALWAYS_INLINE ints max_ints(ints a, ints b)
{
    return (ints)INTRINSIC(max_epi32)((native_ints)a, (native_ints)b);
}

static ALWAYS_INLINE floats min_floats(floats a, floats b)
{
    return INTRINSIC(min_ps)(a, b);
}

static ALWAYS_INLINE floats max_floats(floats a, floats b)
{
    return INTRINSIC(max_ps)(a, b);
}

static ALWAYS_INLINE floats abs_floats(floats x)
{
    return (floats)((ints)x & INT32_MAX);
}

static ALWAYS_INLINE floats fused(floats a, floats b, floats c)
{
    return INTRINSIC(fmadd_ps)(a, b, c);
}

static ALWAYS_INLINE floats to_floats(ints x)
{
    return __builtin_convertvector(x, floats);
}

static ALWAYS_INLINE ints round_to_ints(floats x)
{
    return (ints)INTRINSIC(cvtps_epi32)(x);
}

static ALWAYS_INLINE ints choose(ints condition, ints if_true, ints if_false)
{
    return (condition & if_true) | (~condition & if_false);
}

/* A bit for each negative lane. */
static ALWAYS_INLINE uint32_t sign_bits(ints x)
{
#if LANES == 16
    return _mm512_movepi32_mask((native_ints)x);
#else
    return (uint32_t)_mm256_movemask_ps((floats)x);
#endif
}

/* Transposes four vectors within each group of four lanes. */
static ALWAYS_INLINE void transpose(ints rows[4])
{
    native_pairs low[2], high[2];
    for (size_t i = 0; i < 2; i++) {
        low[i] = (native_pairs)INTRINSIC(unpacklo_ps)((floats)rows[2 * i], (floats)rows[2 * i + 1]);
        high[i] = (native_pairs)INTRINSIC(unpackhi_ps)((floats)rows[2 * i], (floats)rows[2 * i + 1]);
    }
    rows[0] = (ints)INTRINSIC(unpacklo_pd)(low[0], low[1]);
    rows[1] = (ints)INTRINSIC(unpackhi_pd)(low[0], low[1]);
    rows[2] = (ints)INTRINSIC(unpacklo_pd)(high[0], high[1]);
    rows[3] = (ints)INTRINSIC(unpackhi_pd)(high[0], high[1]);
}

/* Four words from each lane's address, as four vectors. */
static ALWAYS_INLINE void load_columns(const void *const addresses[LANES], ints columns[4])
{
    for (unsigned i = 0; i < 4; i++) {
        __m256 low = _mm256_loadu2_m128(addresses[4 + i], addresses[i]);
#if LANES == 16
        columns[i] = (ints)_mm512_insertf32x8(_mm512_castps256_ps512(low),
                                              _mm256_loadu2_m128(addresses[12 + i], addresses[8 + i]), 1);
#else
        columns[i] = (ints)low;
#endif
    }
    transpose(columns);
}

/* The reverse, to addresses `stride` bytes apart. */
static ALWAYS_INLINE void store_columns(void *first, size_t stride, ints a, ints b, ints c, ints d)
{
    ints rows[4] = {a, b, c, d};
    transpose(rows);
    for (size_t i = 0; i < 4; i++) {
        uint8_t *address = (uint8_t *)first + i * stride;
#if LANES == 16
        __m256 low = _mm512_castps512_ps256((floats)rows[i]), high = _mm512_extractf32x8_ps((floats)rows[i], 1);
        _mm256_storeu2_m128((float *)(address + 12 * stride), (float *)(address + 8 * stride), high);
#else
        __m256 low = (floats)rows[i];
#endif
        _mm256_storeu2_m128((float *)(address + 4 * stride), (float *)address, low);
    }
}

/* a * b - c * d by Kahan's method: within 2 units of the last place, so the sign is exact. */
static ALWAYS_INLINE floats cross_product(floats a, floats b, floats c, floats d)
{
    floats rounded = c * d;
    return fused(a, b, -rounded) + fused(-c, d, rounded);
}
