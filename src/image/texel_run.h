/* Converts runs of texels to and from vectors of numbers, by the rules in texel.h. Channels have at most 32 bits. */
#pragma once

#include "image/format.h"
#include "image/srgb.h"
#include "simd/simd.h"

#define RUN_TEXELS 256
#define MAX_RUN_TEXEL_BYTES 16

/* Eight texels: the vectors are R, G, B and A. They hold the bits of integers for integer formats. */
struct texel_group {
    _Alignas(VECTOR_BYTES) f32x8 vectors[4];
};

struct texel_run {
    struct texel_group groups[RUN_TEXELS / VECTOR_LANES];
};

/* Calls an inlined loop with the size of a texel as a constant, so that its copies are single moves. */
#define WITH_CONSTANT_TEXEL_SIZE(bytes, function, ...)          \
    switch (bytes) {                                            \
    case 1: function(1, __VA_ARGS__); break;                    \
    case 2: function(2, __VA_ARGS__); break;                    \
    case 3: function(3, __VA_ARGS__); break;                    \
    case 4: function(4, __VA_ARGS__); break;                    \
    case 6: function(6, __VA_ARGS__); break;                    \
    case 8: function(8, __VA_ARGS__); break;                    \
    case 12: function(12, __VA_ARGS__); break;                  \
    default: function(MAX_RUN_TEXEL_BYTES, __VA_ARGS__); break; \
    }

/* `count` is at most RUN_TEXELS. Neither function touches a byte beyond those texels. */
void texel_run_unpack(const struct format *format, const uint8_t *texels, uint32_t count, struct texel_run *run);
void texel_run_pack(const struct format *format, const struct texel_run *run, uint32_t count, uint8_t *texels);

/* Blends two runs; `weight` is that of the second. `result` may be one of the inputs. */
void texel_run_interpolate(const struct texel_run *first, const struct texel_run *second, float weight, uint32_t count,
                           struct texel_run *result);

/*
 * Turns a UNORM format into the USCALED one, whose values are the integer codes themselves. An average of codes is
 * exact in floats, so fast paths in integer arithmetic can give the same results as the general path.
 */
struct format format_as_codes(const struct format *format);

/* Whether every channel of a plain format has this width, with no padding in between. */
bool format_is_array_of(const struct format *format, unsigned bits);

static inline uint32_t group_count(uint32_t texels)
{
    return (texels + VECTOR_LANES - 1) / VECTOR_LANES;
}

/* Unlike first + weight * (second - first), this cannot overflow and keeps an infinity. */
static inline f32x8 interpolate(f32x8 first, f32x8 second, f32x8 weight)
{
    return f32x8_fma(second, weight, first * (1.0F - weight));
}

/* The formula of srgb.h, before rounding. */
static inline f32x8 srgb_encode(f32x8 linear)
{
    linear = f32x8_clamp(linear, 0, 1);
    f32x8 root = f32x8_sqrt(linear);
    f32x8 curve = f32x8_all(srgb_curve[0]);
#pragma GCC unroll 8
    for (unsigned i = 1; i < SRGB_CURVE_TERMS; i++)
        curve = f32x8_fma(curve, root, f32x8_all(srgb_curve[i]));
    return f32x8_select(linear < SRGB_TOE_END, linear * SRGB_TOE_SLOPE, curve);
}
