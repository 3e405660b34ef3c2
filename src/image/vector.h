/* 256-bit vectors for the transfer loops. What the compiler's vector types cannot say is here, and nowhere else. */
#pragma once

#include <immintrin.h>

#include "util/macros.h"

#define VECTOR_BYTES 32
#define VECTOR_LANES 8

/* Loads and stores through these types need no alignment. */
#define VECTOR_OF(type, count) type __attribute__((vector_size(sizeof(type) * (count)), aligned(1), may_alias))
typedef VECTOR_OF(float, 4) f32x4;
typedef VECTOR_OF(float, 8) f32x8;
typedef VECTOR_OF(int32_t, 4) i32x4;
typedef VECTOR_OF(int32_t, 8) i32x8;
typedef VECTOR_OF(uint32_t, 8) u32x8;
typedef VECTOR_OF(uint64_t, 2) u64x2;
typedef VECTOR_OF(uint64_t, 4) u64x4;
typedef VECTOR_OF(uint16_t, 4) u16x4;
typedef VECTOR_OF(uint16_t, 8) u16x8;
typedef VECTOR_OF(uint16_t, 16) u16x16;
typedef VECTOR_OF(uint8_t, 8) u8x8;
typedef VECTOR_OF(uint8_t, 32) u8x32;

static inline f32x8 f32x8_all(float value)
{
    return _mm256_set1_ps(value);
}

static inline i32x8 i32x8_all(int32_t value)
{
    return (i32x8){0} + value;
}

/* `mask` is the result of a comparison. */
static inline i32x8 i32x8_select(i32x8 mask, i32x8 if_set, i32x8 if_clear)
{
    return (i32x8)_mm256_blendv_ps((__m256)if_clear, (__m256)if_set, (__m256)mask);
}

static inline f32x8 f32x8_select(i32x8 mask, f32x8 if_set, f32x8 if_clear)
{
    return (f32x8)i32x8_select(mask, (i32x8)if_set, (i32x8)if_clear);
}

static inline i32x8 f32x8_is_nan(f32x8 value)
{
    return (i32x8)_mm256_cmp_ps(value, value, _CMP_UNORD_Q);
}

/* Minimum and maximum give `b` if either operand is a NaN. */
static inline f32x8 f32x8_min(f32x8 a, f32x8 b)
{
    return _mm256_min_ps(a, b);
}

static inline f32x8 f32x8_max(f32x8 a, f32x8 b)
{
    return _mm256_max_ps(a, b);
}

/* A NaN gives `low`. */
static inline f32x8 f32x8_clamp(f32x8 value, float low, float high)
{
    return f32x8_min(f32x8_max(value, f32x8_all(low)), f32x8_all(high));
}

static inline f32x8 f32x8_fma(f32x8 a, f32x8 b, f32x8 addend)
{
    return _mm256_fmadd_ps(a, b, addend);
}

static inline f32x8 f32x8_sqrt(f32x8 value)
{
    return _mm256_sqrt_ps(value);
}

/* To nearest even. */
static inline i32x8 f32x8_round(f32x8 value)
{
    return (i32x8)_mm256_cvtps_epi32(value);
}

static inline f32x8 f32x8_from_integers(i32x8 value)
{
    return __builtin_convertvector(value, f32x8);
}

static inline f32x8 f32x8_from_halves(u16x8 halves)
{
    return _mm256_cvtph_ps((__m128i)halves);
}

static inline u16x8 f32x8_to_halves(f32x8 value)
{
    return (u16x8)_mm256_cvtps_ph(value, _MM_FROUND_TO_NEAREST_INT);
}

static inline f32x8 f32x8_look_up(const float *table, i32x8 indices)
{
    return _mm256_i32gather_ps(table, (__m256i)indices, sizeof *table);
}

static inline f32x8 f32x8_permute(f32x8 value, i32x8 lanes)
{
    return _mm256_permutevar8x32_ps(value, (__m256i)lanes);
}

static inline f32x8 f32x8_join(f32x4 low, f32x4 high)
{
    return _mm256_set_m128(high, low);
}

static inline i32x8 i32x8_clamp(i32x8 value, int32_t low, int32_t high)
{
    return (i32x8)_mm256_min_epi32(_mm256_max_epi32((__m256i)value, _mm256_set1_epi32(low)), _mm256_set1_epi32(high));
}

static inline u32x8 u32x8_min(u32x8 value, uint32_t limit)
{
    return (u32x8)_mm256_min_epu32((__m256i)value, _mm256_set1_epi32((int)limit));
}

static inline u32x8 u32x8_from_u8(u8x8 bytes)
{
    return (u32x8)_mm256_cvtepu8_epi32((__m128i)(u64x2){(uint64_t)bytes});
}

static inline u32x8 u32x8_from_u16(u16x8 words)
{
    return (u32x8)_mm256_cvtepu16_epi32((__m128i)words);
}

/* Four channels, each clamped to a byte. */
static inline uint32_t i32x4_to_rgba8(i32x4 channels)
{
    __m128i words = _mm_packs_epi32((__m128i)channels, (__m128i)channels);
    return (uint32_t)_mm_cvtsi128_si32(_mm_packus_epi16(words, words));
}

static inline i32x4 i32x4_from_rgba8(uint32_t texel)
{
    return (i32x4)_mm_cvtepu8_epi32(_mm_cvtsi32_si128((int)texel));
}

/* The other narrowing functions need values that fit. */
static inline u16x8 u32x8_to_u16(u32x8 value)
{
    return (u16x8)_mm_packus_epi32(_mm256_castsi256_si128((__m256i)value), _mm256_extracti128_si256((__m256i)value, 1));
}

static inline u8x8 u32x8_to_u8(u32x8 value)
{
    __m128i words = (__m128i)u32x8_to_u16(value);
    return (u8x8)((u64x2)_mm_packus_epi16(words, words))[0];
}

static inline u8x32 u8x32_from_u16(u16x16 low, u16x16 high)
{
    u64x4 mixed = (u64x4)_mm256_packus_epi16((__m256i)low, (__m256i)high);
    return (u8x32)__builtin_shufflevector(mixed, mixed, 0, 2, 1, 3);
}

static inline u8x32 u8x32_from_i32(const i32x8 values[4])
{
    __m256i low = _mm256_packus_epi32((__m256i)values[0], (__m256i)values[1]);
    __m256i high = _mm256_packus_epi32((__m256i)values[2], (__m256i)values[3]);
    u32x8 mixed = (u32x8)_mm256_packus_epi16(low, high);
    return (u8x32)__builtin_shufflevector(mixed, mixed, 0, 4, 1, 5, 2, 6, 3, 7);
}

/* Four bytes from each address, repeated over one half of the vector. */
static inline u8x32 u8x32_load_two_words(const uint8_t *low, const uint8_t *high)
{
    float words[2];
    memcpy(&words[0], low, sizeof words[0]);
    memcpy(&words[1], high, sizeof words[1]);
    return (u8x32)_mm256_blend_ps(_mm256_set1_ps(words[0]), _mm256_set1_ps(words[1]), 0xf0);
}

/* Each half of `order` picks from the same half of `bytes`; an index of 0x80 gives zero. */
static inline u8x32 u8x32_shuffle_halves(u8x32 bytes, u8x32 order)
{
    return (u8x32)_mm256_shuffle_epi8((__m256i)bytes, (__m256i)order);
}

static inline u16x16 u8x32_add_pairs(u8x32 bytes)
{
    return (u16x16)_mm256_maddubs_epi16((__m256i)bytes, _mm256_set1_epi8(1));
}
