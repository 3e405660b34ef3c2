/* The operations on one register of Armv8.0's NEON. Include simd.h, not this file. */
#pragma once

#include <arm_neon.h>

#include "simd/types.h"

/*
 * FMIN and FMINNM treat NaNs and zeros otherwise than simd.h says, so these compare and select. The compiler must not
 * see that: next to a constant it would use FMINNM after all, which lets a signalling NaN through.
 */
static ALWAYS_INLINE f32x4 neon_pick(uint32x4_t takes_a, f32x4 a, f32x4 b)
{
    __asm__("" : "+w"(takes_a));
    return vbslq_f32(takes_a, a, b);
}

static ALWAYS_INLINE f32x4 f32x4_min(f32x4 a, f32x4 b)
{
    return neon_pick(vcltq_f32(a, b), a, b);
}

static ALWAYS_INLINE f32x4 f32x4_max(f32x4 a, f32x4 b)
{
    return neon_pick(vcgtq_f32(a, b), a, b);
}

static ALWAYS_INLINE float simd_fma(float a, float b, float addend)
{
    return __builtin_fmaf(a, b, addend);
}

static ALWAYS_INLINE f32x4 f32x4_fma(f32x4 a, f32x4 b, f32x4 addend)
{
    return vfmaq_f32(addend, a, b);
}

static ALWAYS_INLINE f32x4 f32x4_sqrt(f32x4 value)
{
    return vsqrtq_f32(value);
}

/* The instruction saturates, which is right only at the low end, and gives 0 for a NaN. */
static ALWAYS_INLINE i32x4 f32x4_round(f32x4 value)
{
    return vbslq_s32(vcltq_f32(value, vdupq_n_f32(0x1p31F)), vcvtnq_s32_f32(value), vdupq_n_s32(INT32_MIN));
}

static ALWAYS_INLINE i32x4 f64x2_round_within(f64x2 low_lanes, f64x2 high_lanes, int32_t low, int32_t high)
{
    int32x2_t words[2];
    for (unsigned i = 0; i < 2; i++) {
        float64x2_t value = i ? high_lanes : low_lanes;
        words[i] = vqmovn_s64(vbslq_s64(vceqq_f64(value, value), vcvtnq_s64_f64(value), vdupq_n_s64(low)));
    }
    return vminq_s32(vmaxq_s32(vcombine_s32(words[0], words[1]), vdupq_n_s32(low)), vdupq_n_s32(high));
}

static ALWAYS_INLINE f32x4 f32x4_from_halves(u16x4 halves)
{
    return vcvt_f32_f16((float16x4_t)halves);
}

static ALWAYS_INLINE u16x4 f32x4_to_halves(f32x4 value)
{
    return (u16x4)vcvt_f16_f32(value);
}

static ALWAYS_INLINE i32x4 i32x4_min(i32x4 a, i32x4 b)
{
    return vminq_s32(a, b);
}

static ALWAYS_INLINE i32x4 i32x4_max(i32x4 a, i32x4 b)
{
    return vmaxq_s32(a, b);
}

static ALWAYS_INLINE u32x4 u32x4_min(u32x4 a, u32x4 b)
{
    return vminq_u32(a, b);
}

static ALWAYS_INLINE i32x4 i32x4_select(i32x4 mask, i32x4 if_set, i32x4 if_clear)
{
    return vbslq_s32(vcltzq_s32(mask), if_set, if_clear);
}

static ALWAYS_INLINE uint32_t i32x4_sign_bits(i32x4 value)
{
    return vaddvq_u32(vcltzq_s32(value) & (uint32x4_t){1, 2, 4, 8});
}

/* The upper halves of the words hold the signs, and fit in one register. */
static ALWAYS_INLINE uint32_t i32x4_sign_bits_of_two(i32x4 low, i32x4 high)
{
    uint16x8_t is_negative = vcltzq_s16(vuzp2q_s16((int16x8_t)low, (int16x8_t)high));
    return vaddvq_u16(is_negative & (uint16x8_t){1, 2, 4, 8, 16, 32, 64, 128});
}

static ALWAYS_INLINE u16x8 u16x8_saturate(i32x4 low, i32x4 high)
{
    return vqmovun_high_s32(vqmovun_s32(low), high);
}

static ALWAYS_INLINE u8x16 u8x16_saturate(u16x8 low, u16x8 high)
{
    return vqmovun_high_s16(vqmovun_s16((int16x8_t)low), (int16x8_t)high);
}

static ALWAYS_INLINE u8x16 u8x16_shuffle(u8x16 bytes, u8x16 order)
{
    return vqtbl1q_u8(bytes, order);
}

static ALWAYS_INLINE u8x16 u8x16_shuffle_two(u8x16 low, u8x16 high, u8x16 order)
{
    return vqtbl2q_u8((uint8x16x2_t){{low, high}}, order);
}

static ALWAYS_INLINE u16x8 u8x16_add_pairs(u8x16 bytes)
{
    return vpaddlq_u8(bytes);
}

/* Programs may not read the counter of cycles itself. This one has a fixed rate. */
static ALWAYS_INLINE uint64_t simd_read_cycle_counter(void)
{
    uint64_t count;
    __asm__ volatile("mrs %0, cntvct_el0" : "=r"(count));
    return count;
}
