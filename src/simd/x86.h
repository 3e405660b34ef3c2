/* The operations of simd.h that need intrinsics, for AVX2 and AVX-512. Include simd.h, not this file. */
#pragma once

#include <x86intrin.h>

#include "simd/types.h"

#if SIMD_LANES == 16
#define X86_NATIVE(name) _mm512_##name
typedef __m512i x86_native_integers;
typedef __m512d x86_native_doubles;
#else
#define X86_NATIVE(name) _mm256_##name
typedef __m256i x86_native_integers;
typedef __m256d x86_native_doubles;
#endif
#define X86_128(name) _mm_##name
#define X86_256(name) _mm256_##name

/* The operations that every width has. simd.h says what they mean. */
#define X86_DEFINE_WIDTH(F32, I32, intrinsic, integers)             \
    static ALWAYS_INLINE F32 F32##_all(float value)                 \
    {                                                               \
        return intrinsic(set1_ps)(value);                           \
    }                                                               \
    static ALWAYS_INLINE F32 F32##_min(F32 a, F32 b)                \
    {                                                               \
        return intrinsic(min_ps)(a, b);                             \
    }                                                               \
    static ALWAYS_INLINE F32 F32##_max(F32 a, F32 b)                \
    {                                                               \
        return intrinsic(max_ps)(a, b);                             \
    }                                                               \
    static ALWAYS_INLINE F32 F32##_fma(F32 a, F32 b, F32 addend)    \
    {                                                               \
        return intrinsic(fmadd_ps)(a, b, addend);                   \
    }                                                               \
    static ALWAYS_INLINE I32 F32##_round(F32 value)                 \
    {                                                               \
        return (I32)intrinsic(cvtps_epi32)(value);                  \
    }                                                               \
    static ALWAYS_INLINE I32 I32##_all(int32_t value)               \
    {                                                               \
        return (I32)intrinsic(set1_epi32)(value);                   \
    }                                                               \
    static ALWAYS_INLINE I32 I32##_min(I32 a, I32 b)                \
    {                                                               \
        return (I32)intrinsic(min_epi32)((integers)a, (integers)b); \
    }                                                               \
    static ALWAYS_INLINE I32 I32##_max(I32 a, I32 b)                \
    {                                                               \
        return (I32)intrinsic(max_epi32)((integers)a, (integers)b); \
    }

X86_DEFINE_WIDTH(f32x4, i32x4, X86_128, __m128i)
X86_DEFINE_WIDTH(f32x8, i32x8, X86_256, __m256i)
X86_DEFINE_WIDTH(f32xN, i32xN, X86_NATIVE, x86_native_integers)

static ALWAYS_INLINE i32x4 i32x4_select(i32x4 mask, i32x4 if_set, i32x4 if_clear)
{
    return (i32x4)_mm_blendv_ps((__m128)if_clear, (__m128)if_set, (__m128)mask);
}

static ALWAYS_INLINE i32x8 i32x8_select(i32x8 mask, i32x8 if_set, i32x8 if_clear)
{
    return (i32x8)_mm256_blendv_ps((__m256)if_clear, (__m256)if_set, (__m256)mask);
}

/* AVX-512 has no blend by a vector mask, but compiles this expression to one ternary-logic instruction. */
static ALWAYS_INLINE i32xN i32xN_select(i32xN mask, i32xN if_set, i32xN if_clear)
{
    return (mask & if_set) | (~mask & if_clear);
}

static ALWAYS_INLINE uint32_t i32x4_sign_bits(i32x4 value)
{
    return (uint32_t)_mm_movemask_ps((__m128)value);
}

static ALWAYS_INLINE uint32_t i32x8_sign_bits(i32x8 value)
{
    return (uint32_t)_mm256_movemask_ps((__m256)value);
}

static ALWAYS_INLINE uint32_t i32xN_sign_bits(i32xN value)
{
#if SIMD_LANES == 16
    return _mm512_movepi32_mask((__m512i)value);
#else
    return i32x8_sign_bits(value);
#endif
}

/*
 * Moves the chosen lanes to the front, in order. `chosen` has a nibble for each lane, 1 or 0. The lanes after the
 * chosen ones are unspecified.
 */
static ALWAYS_INLINE u32x8 u32x8_compress(u32x8 value, uint32_t chosen)
{
    /* Times 15, each chosen nibble is all ones, so pext packs together the numbers of the chosen lanes. */
    uint32_t lane_numbers = _pext_u32(0x76543210, chosen * 15);
    u32x8 order = (u32x8)i32x8_all((int32_t)lane_numbers) >> (u32x8){0, 4, 8, 12, 16, 20, 24, 28};
    return (u32x8)_mm256_permutevar8x32_epi32((__m256i)value, (__m256i)order);
}

/* Stores the lanes that have a bit in `chosen`, in order. It writes a whole vector, whose other lanes are unspecified.
 */
static ALWAYS_INLINE void u32xN_store_chosen(uint32_t *address, u32xN value, uint32_t chosen)
{
#if SIMD_LANES == 16
    _mm512_storeu_si512(address, _mm512_maskz_compress_epi32((__mmask16)chosen, (__m512i)value));
#else
    *(u32x8 *)address = u32x8_compress(value, _pdep_u32(chosen, 0x11111111));
#endif
}

/* Transposes four vectors within each group of four lanes. */
static ALWAYS_INLINE void i32xN_transpose(i32xN rows[4])
{
    x86_native_doubles low[2], high[2];
    for (size_t i = 0; i < 2; i++) {
        low[i] = (x86_native_doubles)X86_NATIVE(unpacklo_ps)((f32xN)rows[2 * i], (f32xN)rows[2 * i + 1]);
        high[i] = (x86_native_doubles)X86_NATIVE(unpackhi_ps)((f32xN)rows[2 * i], (f32xN)rows[2 * i + 1]);
    }
    rows[0] = (i32xN)X86_NATIVE(unpacklo_pd)(low[0], low[1]);
    rows[1] = (i32xN)X86_NATIVE(unpackhi_pd)(low[0], low[1]);
    rows[2] = (i32xN)X86_NATIVE(unpacklo_pd)(high[0], high[1]);
    rows[3] = (i32xN)X86_NATIVE(unpackhi_pd)(high[0], high[1]);
}

/* Loads four words from each lane's address. Vector number i gets word number i of all lanes. */
static ALWAYS_INLINE void i32xN_load_columns(const void *const addresses[SIMD_LANES], i32xN columns[4])
{
    for (unsigned i = 0; i < 4; i++) {
        __m256 low = _mm256_loadu2_m128(addresses[4 + i], addresses[i]);
#if SIMD_LANES == 16
        columns[i] = (i32xN)_mm512_insertf32x8(_mm512_castps256_ps512(low),
                                               _mm256_loadu2_m128(addresses[12 + i], addresses[8 + i]), 1);
#else
        columns[i] = (i32xN)low;
#endif
    }
    i32xN_transpose(columns);
}

/* The reverse of i32xN_load_columns(), to addresses `stride` bytes apart. */
static ALWAYS_INLINE void i32xN_store_columns(void *first, size_t stride, i32xN a, i32xN b, i32xN c, i32xN d)
{
    i32xN rows[4] = {a, b, c, d};
    i32xN_transpose(rows);
    for (size_t i = 0; i < 4; i++) {
        uint8_t *address = (uint8_t *)first + i * stride;
#if SIMD_LANES == 16
        __m256 low = _mm512_castps512_ps256((f32xN)rows[i]);
        __m256 high = _mm512_extractf32x8_ps((f32xN)rows[i], 1);
        _mm256_storeu2_m128((float *)(address + 12 * stride), (float *)(address + 8 * stride), high);
#else
        __m256 low = (f32xN)rows[i];
#endif
        _mm256_storeu2_m128((float *)(address + 4 * stride), (float *)address, low);
    }
}

/* One lane of fma(), for loops that the compiler vectorises. */
static ALWAYS_INLINE float simd_fma(float a, float b, float addend)
{
    return __builtin_fmaf(a, b, addend);
}

static ALWAYS_INLINE i32x8 f32x8_is_nan(f32x8 value)
{
    return (i32x8)_mm256_cmp_ps(value, value, _CMP_UNORD_Q);
}

static ALWAYS_INLINE f64x4 f64x4_from_floats(f32x4 value)
{
    return _mm256_cvtps_pd(value);
}

static ALWAYS_INLINE f32x4 f64x4_to_floats(f64x4 value)
{
    return _mm256_cvtpd_ps(value);
}

/* Clamps, and rounds to the nearest integer, ties to even. A NaN gives `low`. */
static ALWAYS_INLINE i32x4 f64x4_round_within(f64x4 value, int32_t low, int32_t high)
{
    return (i32x4)_mm256_cvtpd_epi32(_mm256_min_pd(_mm256_max_pd(value, _mm256_set1_pd(low)), _mm256_set1_pd(high)));
}

static ALWAYS_INLINE f32x8 f32x8_sqrt(f32x8 value)
{
    return _mm256_sqrt_ps(value);
}

static ALWAYS_INLINE f32x8 f32x8_from_halves(u16x8 halves)
{
    return _mm256_cvtph_ps((__m128i)halves);
}

static ALWAYS_INLINE u16x8 f32x8_to_halves(f32x8 value)
{
    return (u16x8)_mm256_cvtps_ph(value, _MM_FROUND_TO_NEAREST_INT);
}

/* Lane i gets table[indices[i]]. */
static ALWAYS_INLINE f32x8 f32x8_look_up(const float *table, i32x8 indices)
{
    return _mm256_i32gather_ps(table, (__m256i)indices, sizeof *table);
}

/* Lane i gets value[lanes[i]]. */
static ALWAYS_INLINE f32x8 f32x8_permute(f32x8 value, i32x8 lanes)
{
    return _mm256_permutevar8x32_ps(value, (__m256i)lanes);
}

static ALWAYS_INLINE f32x4 f32x8_low(f32x8 value)
{
    return __builtin_shufflevector(value, value, 0, 1, 2, 3);
}

static ALWAYS_INLINE f32x4 f32x8_high(f32x8 value)
{
    return __builtin_shufflevector(value, value, 4, 5, 6, 7);
}

static ALWAYS_INLINE f32x8 f32x8_join(f32x4 low, f32x4 high)
{
    return _mm256_set_m128(high, low);
}

static ALWAYS_INLINE u32x8 u32x8_min(u32x8 value, uint32_t limit)
{
    return (u32x8)_mm256_min_epu32((__m256i)value, _mm256_set1_epi32((int)limit));
}

static ALWAYS_INLINE u32x8 u32x8_from_u8(u8x8 bytes)
{
    return (u32x8)_mm256_cvtepu8_epi32((__m128i)(u64x2){(uint64_t)bytes});
}

static ALWAYS_INLINE u32x8 u32x8_from_u16(u16x8 words)
{
    return (u32x8)_mm256_cvtepu16_epi32((__m128i)words);
}

/* Packs four channels into a word, and clamps each to a byte. */
static ALWAYS_INLINE uint32_t i32x4_to_rgba8(i32x4 channels)
{
    __m128i words = _mm_packs_epi32((__m128i)channels, (__m128i)channels);
    return (uint32_t)_mm_cvtsi128_si32(_mm_packus_epi16(words, words));
}

static ALWAYS_INLINE i32x4 i32x4_from_rgba8(uint32_t texel)
{
    return (i32x4)_mm_cvtepu8_epi32(_mm_cvtsi32_si128((int)texel));
}

/* This and the narrowing functions below need values that fit in the narrower type. */
static ALWAYS_INLINE u16x8 u32x8_to_u16(u32x8 value)
{
    return (u16x8)_mm_packus_epi32(_mm256_castsi256_si128((__m256i)value), _mm256_extracti128_si256((__m256i)value, 1));
}

static ALWAYS_INLINE u8x8 u32x8_to_u8(u32x8 value)
{
    __m128i words = (__m128i)u32x8_to_u16(value);
    return (u8x8)((u64x2)_mm_packus_epi16(words, words))[0];
}

static ALWAYS_INLINE u8x32 u8x32_from_u16(u16x16 low, u16x16 high)
{
    u64x4 mixed = (u64x4)_mm256_packus_epi16((__m256i)low, (__m256i)high);
    return (u8x32)__builtin_shufflevector(mixed, mixed, 0, 2, 1, 3);
}

static ALWAYS_INLINE u8x32 u8x32_from_i32(const i32x8 values[4])
{
    __m256i low = _mm256_packus_epi32((__m256i)values[0], (__m256i)values[1]);
    __m256i high = _mm256_packus_epi32((__m256i)values[2], (__m256i)values[3]);
    u32x8 mixed = (u32x8)_mm256_packus_epi16(low, high);
    return (u8x32)__builtin_shufflevector(mixed, mixed, 0, 4, 1, 5, 2, 6, 3, 7);
}

/* Loads four bytes from each address, and repeats them over one half of the vector. */
static ALWAYS_INLINE u8x32 u8x32_load_two_words(const uint8_t *low, const uint8_t *high)
{
    float words[2];
    memcpy(&words[0], low, sizeof words[0]);
    memcpy(&words[1], high, sizeof words[1]);
    return (u8x32)_mm256_blend_ps(_mm256_set1_ps(words[0]), _mm256_set1_ps(words[1]), 0xf0);
}

/* Each half of `order` picks from the same half of `bytes`; an index of 0x80 gives zero. */
static ALWAYS_INLINE u8x32 u8x32_shuffle_halves(u8x32 bytes, u8x32 order)
{
    return (u8x32)_mm256_shuffle_epi8((__m256i)bytes, (__m256i)order);
}

/* Lane i gets bytes[2 * i] + bytes[2 * i + 1]. */
static ALWAYS_INLINE u16x16 u8x32_add_pairs(u8x32 bytes)
{
    return (u16x16)_mm256_maddubs_epi16((__m256i)bytes, _mm256_set1_epi8(1));
}

/* A clock that is cheap to read and never runs backward. */
static ALWAYS_INLINE uint64_t simd_read_cycle_counter(void)
{
    return __rdtsc();
}
