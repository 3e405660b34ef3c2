/*
 * The pixels and tiles that a triangle may touch, for a triangle in each lane. Culling and set-up share this code,
 * because they must agree.
 */
#pragma once

#include "raster/geometry/viewport.h"
#include "simd/simd.h"

/* In pixels, inclusive. It is empty if x0 > x1 or y0 > y1. */
struct triangle_bounds {
    i32xN x0, y0, x1, y1;
};

/*
 * The pixels that have a sample inside the box around the corners, cut to the scissor. The corners are in subpixels,
 * measured from `origin` subpixels right of and below the corner of pixel (0, 0).
 *
 * The samples of pixel n lie from n * SUBPIXELS + sample_reach[0] to n * SUBPIXELS + sample_reach[1]. So the first
 * pixel is the lowest whose last sample is not before the box, and the last is the highest whose first is not after it.
 */
static ALWAYS_INLINE struct triangle_bounds triangle_bounds(const struct projection *p, const i32xN x[3],
                                                            const i32xN y[3], int32_t origin)
{
    int32_t to_first = origin - p->sample_reach[1] + SUBPIXELS - 1;
    int32_t to_last = origin - p->sample_reach[0];
    return (struct triangle_bounds){
        i32xN_max((i32xN_min(i32xN_min(x[0], x[1]), x[2]) + to_first) >> SUBPIXEL_BITS, i32xN_all(p->pixels.x0)),
        i32xN_max((i32xN_min(i32xN_min(y[0], y[1]), y[2]) + to_first) >> SUBPIXEL_BITS, i32xN_all(p->pixels.y0)),
        i32xN_min((i32xN_max(i32xN_max(x[0], x[1]), x[2]) + to_last) >> SUBPIXEL_BITS, i32xN_all(p->pixels.x1)),
        i32xN_min((i32xN_max(i32xN_max(y[0], y[1]), y[2]) + to_last) >> SUBPIXEL_BITS, i32xN_all(p->pixels.y1)),
    };
}

static ALWAYS_INLINE i32xN triangle_bounds_are_empty(struct triangle_bounds bounds)
{
    return (bounds.x0 > bounds.x1) | (bounds.y0 > bounds.y1);
}

/* The tiles under bounds that are not empty, packed as for binner_add_triangle(). */
static ALWAYS_INLINE u32xN triangle_bounds_tiles(struct triangle_bounds bounds)
{
    _Static_assert(MAX_FRAMEBUFFER_SIZE / TILE_SIZE <= 256, "a tile's column and row fit a byte each");
    return (u32xN)bounds.x0 >> TILE_SHIFT | (u32xN)bounds.y0 >> TILE_SHIFT << 8 | (u32xN)bounds.x1 >> TILE_SHIFT << 16 |
           (u32xN)bounds.y1 >> TILE_SHIFT << 24;
}
