/*
 * The operations of x86.h for CPUs whose registers have 128 bits, so that a vector of eight lanes is a pair of them.
 * Include simd.h, not this file. Besides the operations on four lanes, each instruction set gives these:
 *
 *     u16x8_saturate(low, high)            signed words, clamped to 16 unsigned bits
 *     u8x16_saturate(low, high)            16 bits taken as signed, clamped to bytes
 *     u8x16_shuffle(bytes, order)          an index is below 16, or 0x80 for zero
 *     u8x16_shuffle_two(low, high, order)  an index is below 32
 */
#pragma once

#ifdef __aarch64__
#include "simd/neon.h"
#else
#include "simd/sse4.h"
#endif

static ALWAYS_INLINE f32x4 f32x8_low(f32x8 value)
{
    return __builtin_shufflevector(value, value, 0, 1, 2, 3);
}

static ALWAYS_INLINE f32x4 f32x8_high(f32x8 value)
{
    return __builtin_shufflevector(value, value, 4, 5, 6, 7);
}

/* GCC would move the lanes of a shuffle that is wider than a register one by one. */
static ALWAYS_INLINE f32x8 f32x8_join(f32x4 low, f32x4 high)
{
#ifdef __clang__
    return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
#else
    union {
        f32x4 halves[2];
        f32x8 whole;
    } pair = {{low, high}};
    return pair.whole;
#endif
}

/* The same for any type of 32 bytes. */
#define PAIR_LOW(type, value) ((type)f32x8_low((f32x8)(value)))
#define PAIR_HIGH(type, value) ((type)f32x8_high((f32x8)(value)))
#define PAIR_JOIN(type, low, high) ((type)f32x8_join((f32x4)(low), (f32x4)(high)))

/* Applies an operation on one register to both halves of one, two or three vectors. */
#define PAIR_MAP_1(result, half, f, a) PAIR_JOIN(result, f(PAIR_LOW(half, a)), f(PAIR_HIGH(half, a)))
#define PAIR_MAP_2(result, half, f, a, b) \
    PAIR_JOIN(result, f(PAIR_LOW(half, a), PAIR_LOW(half, b)), f(PAIR_HIGH(half, a), PAIR_HIGH(half, b)))
#define PAIR_MAP_3(result, half, f, a, b, c)                                      \
    PAIR_JOIN(result, f(PAIR_LOW(half, a), PAIR_LOW(half, b), PAIR_LOW(half, c)), \
              f(PAIR_HIGH(half, a), PAIR_HIGH(half, b), PAIR_HIGH(half, c)))

static ALWAYS_INLINE f32x4 f32x4_all(float value)
{
    return (f32x4){value, value, value, value};
}

static ALWAYS_INLINE i32x4 i32x4_all(int32_t value)
{
    return (i32x4){value, value, value, value};
}

#define PAIR_DEFINE_WIDTH(F32, I32)                                                     \
    static ALWAYS_INLINE F32 F32##_all(float value)                                     \
    {                                                                                   \
        return f32x8_join(f32x4_all(value), f32x4_all(value));                          \
    }                                                                                   \
    static ALWAYS_INLINE F32 F32##_min(F32 a, F32 b)                                    \
    {                                                                                   \
        return PAIR_MAP_2(F32, f32x4, f32x4_min, a, b);                                 \
    }                                                                                   \
    static ALWAYS_INLINE F32 F32##_max(F32 a, F32 b)                                    \
    {                                                                                   \
        return PAIR_MAP_2(F32, f32x4, f32x4_max, a, b);                                 \
    }                                                                                   \
    static ALWAYS_INLINE F32 F32##_fma(F32 a, F32 b, F32 addend)                        \
    {                                                                                   \
        return PAIR_MAP_3(F32, f32x4, f32x4_fma, a, b, addend);                         \
    }                                                                                   \
    static ALWAYS_INLINE I32 F32##_round(F32 value)                                     \
    {                                                                                   \
        return PAIR_MAP_1(I32, f32x4, f32x4_round, value);                              \
    }                                                                                   \
    static ALWAYS_INLINE I32 I32##_all(int32_t value)                                   \
    {                                                                                   \
        return PAIR_JOIN(I32, i32x4_all(value), i32x4_all(value));                      \
    }                                                                                   \
    static ALWAYS_INLINE I32 I32##_min(I32 a, I32 b)                                    \
    {                                                                                   \
        return PAIR_MAP_2(I32, i32x4, i32x4_min, a, b);                                 \
    }                                                                                   \
    static ALWAYS_INLINE I32 I32##_max(I32 a, I32 b)                                    \
    {                                                                                   \
        return PAIR_MAP_2(I32, i32x4, i32x4_max, a, b);                                 \
    }                                                                                   \
    static ALWAYS_INLINE uint32_t I32##_sign_bits(I32 value)                            \
    {                                                                                   \
        return i32x4_sign_bits_of_two(PAIR_LOW(i32x4, value), PAIR_HIGH(i32x4, value)); \
    }

PAIR_DEFINE_WIDTH(f32x8, i32x8)
PAIR_DEFINE_WIDTH(f32xN, i32xN)

static ALWAYS_INLINE i32x8 i32x8_select(i32x8 mask, i32x8 if_set, i32x8 if_clear)
{
    return PAIR_MAP_3(i32x8, i32x4, i32x4_select, mask, if_set, if_clear);
}

static ALWAYS_INLINE i32xN i32xN_select(i32xN mask, i32xN if_set, i32xN if_clear)
{
    return (mask & if_set) | (~mask & if_clear);
}

static ALWAYS_INLINE f32x8 f32x8_permute(f32x8 value, i32x8 lanes)
{
    u32x8 order = ((u32x8)lanes & 7) * 0x04040404 + 0x03020100;
    u8x16 low = PAIR_LOW(u8x16, value), high = PAIR_HIGH(u8x16, value);
    return PAIR_JOIN(f32x8, u8x16_shuffle_two(low, high, PAIR_LOW(u8x16, order)),
                     u8x16_shuffle_two(low, high, PAIR_HIGH(u8x16, order)));
}

/* Each half is compressed by a table, and the second is stored over the lanes that the first leaves unspecified. */
static ALWAYS_INLINE void u32xN_store_chosen(uint32_t *address, u32xN value, uint32_t chosen)
{
    enum { L0 = 0x03020100, L1 = 0x07060504, L2 = 0x0b0a0908, L3 = 0x0f0e0d0c };
    static const u32x4 orders[16] = {{L0, L0, L0, L0}, {L0, L0, L0, L0}, {L1, L0, L0, L0}, {L0, L1, L0, L0},
                                     {L2, L0, L0, L0}, {L0, L2, L0, L0}, {L1, L2, L0, L0}, {L0, L1, L2, L0},
                                     {L3, L0, L0, L0}, {L0, L3, L0, L0}, {L1, L3, L0, L0}, {L0, L1, L3, L0},
                                     {L2, L3, L0, L0}, {L0, L2, L3, L0}, {L1, L2, L3, L0}, {L0, L1, L2, L3}};
    const uint64_t counts = 0x4332322132212110; /* of the bits in each nibble; Armv8.0 counts them slowly */
    uint32_t low = chosen & 15, high = chosen >> 4 & 15;
    *(u8x16 *)address = u8x16_shuffle(PAIR_LOW(u8x16, value), (u8x16)orders[low]);
    *(u8x16 *)(address + (counts >> 4 * low & 15)) = u8x16_shuffle(PAIR_HIGH(u8x16, value), (u8x16)orders[high]);
}

static ALWAYS_INLINE u32x8 u32x8_compress(u32x8 value, uint32_t chosen)
{
    /* The product moves bits 0, 4, 8 and 12 of each half to bits 9 to 12, and no two of its terms meet. */
    uint32_t bits = (chosen & 0x11111111) * 0x249;
    uint32_t lanes[VECTOR_LANES] = {0};
    u32xN_store_chosen(lanes, value, (bits >> 9 & 15) | (bits >> 21 & 0xf0));
    return *(const u32x8 *)lanes;
}

static ALWAYS_INLINE void i32x4_transpose(i32x4 rows[4])
{
    u64x2 low[2], high[2];
    for (size_t i = 0; i < 2; i++) {
        low[i] = (u64x2)__builtin_shufflevector(rows[2 * i], rows[2 * i + 1], 0, 4, 1, 5);
        high[i] = (u64x2)__builtin_shufflevector(rows[2 * i], rows[2 * i + 1], 2, 6, 3, 7);
    }
    rows[0] = (i32x4)__builtin_shufflevector(low[0], low[1], 0, 2);
    rows[1] = (i32x4)__builtin_shufflevector(low[0], low[1], 1, 3);
    rows[2] = (i32x4)__builtin_shufflevector(high[0], high[1], 0, 2);
    rows[3] = (i32x4)__builtin_shufflevector(high[0], high[1], 1, 3);
}

static ALWAYS_INLINE void i32xN_transpose(i32xN rows[4])
{
    i32x4 low[4], high[4];
    for (size_t i = 0; i < 4; i++) {
        low[i] = PAIR_LOW(i32x4, rows[i]);
        high[i] = PAIR_HIGH(i32x4, rows[i]);
    }
    i32x4_transpose(low);
    i32x4_transpose(high);
    for (size_t i = 0; i < 4; i++)
        rows[i] = PAIR_JOIN(i32xN, low[i], high[i]);
}

static ALWAYS_INLINE void i32xN_load_columns(const void *const addresses[SIMD_LANES], i32xN columns[4])
{
    for (unsigned i = 0; i < 4; i++)
        columns[i] = PAIR_JOIN(i32xN, *(const i32x4 *)addresses[i], *(const i32x4 *)addresses[4 + i]);
    i32xN_transpose(columns);
}

static ALWAYS_INLINE void i32xN_store_columns(void *first, size_t stride, i32xN a, i32xN b, i32xN c, i32xN d)
{
    i32xN rows[4] = {a, b, c, d};
    i32xN_transpose(rows);
    for (size_t i = 0; i < 4; i++) {
        uint8_t *address = (uint8_t *)first + i * stride;
        *(i32x4 *)address = PAIR_LOW(i32x4, rows[i]);
        *(i32x4 *)(address + 4 * stride) = PAIR_HIGH(i32x4, rows[i]);
    }
}

static ALWAYS_INLINE i32x8 f32x8_is_nan(f32x8 value)
{
    return ((i32x8)value & INT32_MAX) > 0x7f800000;
}

static ALWAYS_INLINE f64x4 f64x4_from_floats(f32x4 value)
{
    return __builtin_convertvector(value, f64x4);
}

static ALWAYS_INLINE f32x4 f64x4_to_floats(f64x4 value)
{
    return __builtin_convertvector(value, f32x4);
}

static ALWAYS_INLINE i32x4 f64x4_round_within(f64x4 value, int32_t low, int32_t high)
{
    return f64x2_round_within(PAIR_LOW(f64x2, value), PAIR_HIGH(f64x2, value), low, high);
}

static ALWAYS_INLINE f32x8 f32x8_sqrt(f32x8 value)
{
    return PAIR_MAP_1(f32x8, f32x4, f32x4_sqrt, value);
}

static ALWAYS_INLINE f32x8 f32x8_from_halves(u16x8 halves)
{
    return f32x8_join(f32x4_from_halves(__builtin_shufflevector(halves, halves, 0, 1, 2, 3)),
                      f32x4_from_halves(__builtin_shufflevector(halves, halves, 4, 5, 6, 7)));
}

static ALWAYS_INLINE u16x8 f32x8_to_halves(f32x8 value)
{
    return __builtin_shufflevector(f32x4_to_halves(f32x8_low(value)), f32x4_to_halves(f32x8_high(value)), 0, 1, 2, 3, 4,
                                   5, 6, 7);
}

/* Neither instruction set can gather. */
static ALWAYS_INLINE f32x8 f32x8_look_up(const float *table, i32x8 indices)
{
    return f32x8_join((f32x4){table[indices[0]], table[indices[1]], table[indices[2]], table[indices[3]]},
                      (f32x4){table[indices[4]], table[indices[5]], table[indices[6]], table[indices[7]]});
}

static ALWAYS_INLINE u32x8 u32x8_min(u32x8 value, uint32_t limit)
{
    return PAIR_MAP_2(u32x8, u32x4, u32x4_min, value, i32x8_all((int32_t)limit));
}

static ALWAYS_INLINE u32x8 u32x8_from_u16(u16x8 words)
{
    return __builtin_convertvector(words, u32x8);
}

static ALWAYS_INLINE u32x8 u32x8_from_u8(u8x8 bytes)
{
    return u32x8_from_u16(__builtin_convertvector(bytes, u16x8));
}

static ALWAYS_INLINE u16x8 u32x8_to_u16(u32x8 value)
{
    return u16x8_saturate(PAIR_LOW(i32x4, value), PAIR_HIGH(i32x4, value));
}

static ALWAYS_INLINE u8x8 u32x8_to_u8(u32x8 value)
{
    u16x8 words = u32x8_to_u16(value);
    return (u8x8)((u64x2)u8x16_saturate(words, words))[0];
}

static ALWAYS_INLINE uint32_t i32x4_to_rgba8(i32x4 channels)
{
    channels = i32x4_min(channels, i32x4_all(UINT8_MAX));
    u16x8 words = u16x8_saturate(channels, channels);
    return ((u32x4)u8x16_saturate(words, words))[0];
}

static ALWAYS_INLINE i32x4 i32x4_from_rgba8(uint32_t texel)
{
    return (i32x4)u8x16_shuffle((u8x16)i32x4_all((int32_t)texel), (u8x16)((u32x4){0, 1, 2, 3} | 0x80808000));
}

static ALWAYS_INLINE u8x32 u8x32_from_u16(u16x16 low, u16x16 high)
{
    return PAIR_JOIN(u8x32, u8x16_saturate(PAIR_LOW(u16x8, low), PAIR_HIGH(u16x8, low)),
                     u8x16_saturate(PAIR_LOW(u16x8, high), PAIR_HIGH(u16x8, high)));
}

static ALWAYS_INLINE u8x32 u8x32_from_i32(const i32x8 values[4])
{
    return PAIR_JOIN(u8x32, u8x16_saturate(u32x8_to_u16((u32x8)values[0]), u32x8_to_u16((u32x8)values[1])),
                     u8x16_saturate(u32x8_to_u16((u32x8)values[2]), u32x8_to_u16((u32x8)values[3])));
}

static ALWAYS_INLINE u8x32 u8x32_load_two_words(const uint8_t *low, const uint8_t *high)
{
    int32_t words[2];
    memcpy(&words[0], low, sizeof words[0]);
    memcpy(&words[1], high, sizeof words[1]);
    return PAIR_JOIN(u8x32, i32x4_all(words[0]), i32x4_all(words[1]));
}

static ALWAYS_INLINE u8x32 u8x32_shuffle_halves(u8x32 bytes, u8x32 order)
{
    return PAIR_MAP_2(u8x32, u8x16, u8x16_shuffle, bytes, order);
}

static ALWAYS_INLINE u16x16 u8x32_add_pairs(u8x32 bytes)
{
    return PAIR_MAP_1(u16x16, u8x16, u8x16_add_pairs, bytes);
}
