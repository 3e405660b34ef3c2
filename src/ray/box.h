/*
 * Bounding boxes. One is a vector of eight floats: the low corner, and then the high corner negated, each with a spare
 * fourth lane. The union of two is then a single minimum.
 */
#pragma once

#include <float.h>
#include <math.h>

#include "simd/simd.h"

/*
 * The triangle test sees a vertex v up to 6 roundings of |v| + |o| away from where it is, for a ray from o, and the box
 * test adds 3 more. A leaf's box is widened by 16 roundings of |v|, and a ray by as many of |o|. So no box hides a
 * triangle that the ray would hit.
 */
#define BOX_MARGIN 0x1p-20F

static ALWAYS_INLINE f32x8 box_empty(void)
{
    return f32x8_all(INFINITY);
}

static ALWAYS_INLINE f32x8 box_between(f32x4 low, f32x4 high)
{
    return f32x8_join(low, -high);
}

static ALWAYS_INLINE f32x4 box_low(f32x8 box)
{
    return f32x8_low(box);
}

static ALWAYS_INLINE f32x4 box_high(f32x8 box)
{
    return -f32x8_high(box);
}

static ALWAYS_INLINE bool box_holds_nothing(f32x8 box)
{
    return box[0] == INFINITY;
}

static ALWAYS_INLINE f32x8 box_union(f32x8 a, f32x8 b)
{
    return f32x8_min(a, b);
}

static ALWAYS_INLINE float box_half_area(f32x8 box)
{
    f32x4 size = f32x8_low(box) + f32x8_high(box);
    f32x4 faces = size * __builtin_shufflevector(size, size, 1, 2, 0, 0);
    return faces[0] + faces[1] + faces[2];
}

/* The greatest magnitude among x, y and z. */
static ALWAYS_INLINE float point_magnitude(f32x4 point)
{
    return -f32x4_least(-f32x4_abs(__builtin_shufflevector(point, point, 0, 1, 2, 2)));
}

/* -1 in the lanes that are neither infinite nor NaN. */
static ALWAYS_INLINE i32x4 point_finite_lanes(f32x4 point)
{
    return f32x4_abs(point) <= FLT_MAX;
}

/* Whether a comparison holds for x, y and z. */
static ALWAYS_INLINE bool on_all_axes(i32x4 mask)
{
    return (i32x4_sign_bits(mask) & 7) == 7;
}

/* Reads exactly three floats, at any alignment. */
static ALWAYS_INLINE f32x4 point_load(const void *address)
{
    typedef float loose_float __attribute__((aligned(1), may_alias));
    const loose_float *coordinates = address;
    return (f32x4){coordinates[0], coordinates[1], coordinates[2], 0};
}
